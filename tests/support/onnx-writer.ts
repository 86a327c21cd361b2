// A small ONNX writer, which shares no code with the reader.
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";

export const TYPES = {
  float32: 1,
  uint8: 2,
  int8: 3,
  int32: 6,
  int64: 7,
  string: 8,
  bool: 9,
  float16: 10,
  float64: 11,
  bfloat16: 16,
};

export interface TensorSpec {
  shape: number[];
  /** Bit patterns for the 16-bit floats. */
  values: number[];
  /** Default `float32`. */
  type?: keyof typeof TYPES;
  /** `raw_data` (the default), or the type's own field. */
  storage?: "raw" | "packed" | "unpacked";
  /** The keys of its external data, in place of the values. */
  external?: Record<string, string>;
}

export type AttributeSpec =
  | { int: number }
  | { float: number }
  | { ints: number[] }
  | { floats: number[] }
  | { text: string }
  | { tensor: TensorSpec };

export interface NodeSpec {
  op: string;
  inputs: string[];
  outputs: string[];
  name?: string;
  domain?: string;
  attributes?: Record<string, AttributeSpec>;
}

export interface ModelSpec {
  /** A string is a dynamic dimension. */
  inputs: Record<string, (number | string)[]>;
  outputs: string[];
  nodes: NodeSpec[];
  initializers?: Record<string, TensorSpec>;
  /** Of the inputs and outputs. Default `float32`. */
  type?: keyof typeof TYPES;
  opset?: number;
  initializersAsInputs?: boolean;
}

const integer = (writer: BinaryWriter, field: number, value: number) =>
  writer.tag(field, WireType.Varint).int64(BigInt(value));
const text = (writer: BinaryWriter, field: number, value: string) =>
  writer.tag(field, WireType.LengthDelimited).string(value);

function nested(writer: BinaryWriter, field: number, write: () => void) {
  writer.tag(field, WireType.LengthDelimited).fork();
  write();
  writer.join();
}

function rawBytes(type: keyof typeof TYPES, values: number[]) {
  if (type === "int64") return new Uint8Array(BigInt64Array.from(values, BigInt).buffer);
  const wide = {
    float32: Float32Array,
    float64: Float64Array,
    int32: Int32Array,
    float16: Uint16Array,
    bfloat16: Uint16Array,
  };
  const Typed = wide[type as keyof typeof wide] ?? Uint8Array;
  return new Uint8Array(new Typed(values).buffer);
}

function writeTensor(writer: BinaryWriter, name: string, tensor: TensorSpec) {
  const { shape, values, type = "float32", storage = "raw" } = tensor;
  for (const dimension of shape) integer(writer, 1, dimension);
  integer(writer, 2, TYPES[type]);
  text(writer, 8, name);
  if (tensor.external) {
    for (const [key, value] of Object.entries(tensor.external))
      nested(writer, 13, () => text(text(writer, 1, key), 2, value));
    integer(writer, 14, 1);
    return;
  }
  const field = { float32: 4, float64: 10, int64: 7 }[type as string] ?? 5;
  const wireType = type === "float32" ? WireType.Bit32 : type === "float64" ? WireType.Bit64 : WireType.Varint;
  const write = (value: number) =>
    type === "float32" ? writer.float(value) : type === "float64" ? writer.double(value) : writer.int64(BigInt(value));
  if (storage === "raw") writer.tag(9, WireType.LengthDelimited).bytes(rawBytes(type, values));
  else if (storage === "packed") nested(writer, field, () => values.forEach(write));
  else {
    for (const value of values) {
      writer.tag(field, wireType);
      write(value);
    }
  }
}

function writeAttribute(writer: BinaryWriter, name: string, value: AttributeSpec) {
  text(writer, 1, name);
  if ("float" in value) writer.tag(2, WireType.Bit32).float(value.float);
  else if ("int" in value) integer(writer, 3, value.int);
  else if ("text" in value) text(writer, 4, value.text);
  else if ("tensor" in value) nested(writer, 5, () => writeTensor(writer, "", value.tensor));
  else if ("floats" in value) for (const item of value.floats) writer.tag(7, WireType.Bit32).float(item);
  else for (const item of value.ints) integer(writer, 8, item);
  integer(writer, 20, { float: 1, int: 2, text: 3, tensor: 4, floats: 6, ints: 7 }[Object.keys(value)[0]] ?? 0);
}

function writeNode(writer: BinaryWriter, node: NodeSpec) {
  for (const name of node.inputs) text(writer, 1, name);
  for (const name of node.outputs) text(writer, 2, name);
  if (node.name) text(writer, 3, node.name);
  text(writer, 4, node.op);
  for (const [name, value] of Object.entries(node.attributes ?? {})) {
    nested(writer, 5, () => writeAttribute(writer, name, value));
  }
  if (node.domain) text(writer, 7, node.domain);
}

function writePort(writer: BinaryWriter, name: string, type: keyof typeof TYPES, shape?: (number | string)[]) {
  const writeShape = () => {
    for (const size of shape ?? []) {
      nested(writer, 1, () => (typeof size === "string" ? text(writer, 2, size) : integer(writer, 1, size)));
    }
  };
  text(writer, 1, name);
  nested(writer, 2, () =>
    nested(writer, 1, () => {
      integer(writer, 1, TYPES[type]);
      if (shape) nested(writer, 2, writeShape);
    }),
  );
}

export function writeOnnx(model: ModelSpec): Uint8Array {
  const writer = new BinaryWriter();
  const type = model.type ?? "float32";
  const initializers = Object.entries(model.initializers ?? {});
  integer(writer, 1, 8);
  nested(writer, 7, () => {
    for (const node of model.nodes) nested(writer, 1, () => writeNode(writer, node));
    text(writer, 2, "test");
    for (const [name, tensor] of initializers) nested(writer, 5, () => writeTensor(writer, name, tensor));
    for (const [name, tensor] of model.initializersAsInputs ? initializers : []) {
      nested(writer, 11, () => writePort(writer, name, tensor.type ?? "float32", tensor.shape));
    }
    for (const [name, shape] of Object.entries(model.inputs)) {
      nested(writer, 11, () => writePort(writer, name, type, shape));
    }
    for (const name of model.outputs) nested(writer, 12, () => writePort(writer, name, type));
  });
  nested(writer, 8, () => integer(writer, 2, model.opset ?? 14));
  return writer.finish();
}
