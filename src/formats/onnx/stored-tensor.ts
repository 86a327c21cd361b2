// TensorProto: its fields, and the numbers in them.
import type { Work } from "../../problem/work.js";
import { InputError, quote } from "../input-error.js";
import { ITEMS_PER_SLICE, WEIGHTS_PER_SLICE } from "../pace.js";
import { formatShape, sizeOf } from "../shape.js";
import type { ConstantTensor } from "./tensor.js";
import type { Message } from "./wire.js";

const FIELD = {
  dims: 1,
  type: 2,
  segment: 3,
  floats: 4,
  int32s: 5,
  int64s: 7,
  name: 8,
  raw: 9,
  doubles: 10,
  location: 14,
};

export interface ElementType {
  readonly name: string;
  readonly isInteger: boolean;
  readonly width: number;
  /** The field that holds the values when they are not raw. */
  readonly field: number;
  readonly read: (view: DataView, offset: number) => number;
}

/** By ONNX's DataType. */
export const ELEMENT_TYPES: ReadonlyMap<number, ElementType> = new Map<number, ElementType>([
  [
    1,
    { name: "float32", isInteger: false, width: 4, field: FIELD.floats, read: (view, at) => view.getFloat32(at, true) },
  ],
  [6, { name: "int32", isInteger: true, width: 4, field: FIELD.int32s, read: (view, at) => view.getInt32(at, true) }],
  [
    7,
    {
      name: "int64",
      isInteger: true,
      width: 8,
      field: FIELD.int64s,
      read: (view, at) => Number(view.getBigInt64(at, true)),
    },
  ],
  [
    11,
    {
      name: "float64",
      isInteger: false,
      width: 8,
      field: FIELD.doubles,
      read: (view, at) => view.getFloat64(at, true),
    },
  ],
]);

/** A tensor as the file has it. Its values are decoded only if a node uses them. */
export interface StoredTensor {
  name: string;
  type: number;
  isElsewhere: boolean;
  readonly shape: number[];
  /** The fields that hold values. A well-formed tensor has at most one. */
  readonly fields: Set<number>;
  chunks: Uint8Array[];
  readonly integers: number[];
}

export function* readStoredTensor(message: Message): Work<StoredTensor> {
  const tensor: StoredTensor = {
    name: "",
    type: 0,
    isElsewhere: false,
    shape: [],
    fields: new Set(),
    chunks: [],
    integers: [],
  };
  for (let count = 1; message.next(); count++) {
    const { field } = message;
    if (field === FIELD.dims) message.integers(tensor.shape);
    else if (field === FIELD.type) tensor.type = message.integer();
    else if (field === FIELD.name) tensor.name = message.string();
    else if (field === FIELD.location) tensor.isElsewhere = message.integer() !== 0;
    else if (field === FIELD.segment) throw message.fault("a tensor comes in segments");
    else if (readValues(message, tensor)) tensor.fields.add(field);
    if (count % ITEMS_PER_SLICE === 0) yield;
  }
  return tensor;
}

/** Skips the field and returns false if it holds no values. */
function readValues(message: Message, tensor: StoredTensor): boolean {
  const { field } = message;
  if (field === FIELD.raw) tensor.chunks = [message.bytes()];
  else if (field === FIELD.floats) tensor.chunks.push(message.fixedWidth(4));
  else if (field === FIELD.doubles) tensor.chunks.push(message.fixedWidth(8));
  else if (field === FIELD.int32s || field === FIELD.int64s) message.integers(tensor.integers);
  else {
    message.skip();
    return false;
  }
  return true;
}

function decodeInto(values: Float64Array, first: number, bytes: Uint8Array, { width, read }: ElementType): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let next = first;
  for (let offset = 0; offset < bytes.length; offset += width) values[next++] = read(view, offset);
  return next;
}

export function* decodeTensor(stored: StoredTensor): Work<ConstantTensor> {
  const { name, shape, chunks, integers, fields } = stored;
  const refuse = (reason: string): InputError => new InputError(`the tensor ${quote(name)} ${reason}`);
  const type = ELEMENT_TYPES.get(stored.type);
  if (!type) throw refuse(`has the unsupported element type ${stored.type}`);
  if (stored.isElsewhere) throw refuse("has external data, which is not supported");
  if (fields.size > 1 || (fields.size === 1 && !fields.has(FIELD.raw) && !fields.has(type.field))) {
    throw refuse(`has values in a field that is not for ${type.name}, or in two fields`);
  }
  const count = integers.length + chunks.reduce((total, chunk) => total + chunk.length, 0) / type.width;
  if (shape.some((dimension) => dimension < 0) || count !== sizeOf(shape)) {
    throw refuse(`has the shape ${formatShape(shape)} but ${count} values`);
  }
  const values = new Float64Array(count);
  values.set(integers);
  const step = WEIGHTS_PER_SLICE * type.width;
  let next = 0;
  for (const chunk of chunks) {
    for (let offset = 0; offset < chunk.length; offset += step) {
      next = decodeInto(values, next, chunk.subarray(offset, offset + step), type);
      yield;
    }
  }
  return { kind: "constant", shape, isInteger: type.isInteger, values };
}
