// NumPy's file of one array.
import { fromDouble } from "../numbers/binary64.js";
import { Rational } from "../numbers/rational.js";
import { InputError, quote } from "./input-error.js";

const MAGIC = "\x93NUMPY";

type Reader = (view: DataView, offset: number, isLittle: boolean) => number | bigint;

function half(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return Number.NaN;
  const units = exponent === 0 ? fraction : (1024 + fraction) * (1 << (exponent - 1));
  return (bits >> 15 ? -units : units) / (1 << 24);
}

const READERS: Readonly<Record<string, Reader>> = {
  f2: (view, offset, isLittle) => half(view.getUint16(offset, isLittle)),
  f4: (view, offset, isLittle) => view.getFloat32(offset, isLittle),
  f8: (view, offset, isLittle) => view.getFloat64(offset, isLittle),
  i1: (view, offset) => view.getInt8(offset),
  i2: (view, offset, isLittle) => view.getInt16(offset, isLittle),
  i4: (view, offset, isLittle) => view.getInt32(offset, isLittle),
  i8: (view, offset, isLittle) => view.getBigInt64(offset, isLittle),
  u1: (view, offset) => view.getUint8(offset),
  u2: (view, offset, isLittle) => view.getUint16(offset, isLittle),
  u4: (view, offset, isLittle) => view.getUint32(offset, isLittle),
  u8: (view, offset, isLittle) => view.getBigUint64(offset, isLittle),
};

export function looksLikeNpy(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, MAGIC.length)) === MAGIC;
}

/** Where the element at a row-major index lies in a column-major array. */
function columnMajor(index: number, shape: readonly number[]): number {
  let position = 0;
  for (let axis = shape.length - 1, rest = index; axis >= 0; rest = Math.floor(rest / shape[axis--]))
    position = position * shape[axis] + (rest % shape[axis]);
  return position;
}

/** The exact elements, in row-major order. */
export function readNpy(bytes: Uint8Array): Rational[] {
  const fault = (offset: number, reason: string): InputError => new InputError(reason, { place: `byte ${offset}` });
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (bytes.length < 12) throw fault(bytes.length, "the header is cut short");
  const [first, length] = bytes[6] === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  const start = first + length;
  const header = new TextDecoder().decode(bytes.subarray(first, start));
  const type = /'descr':\s*'([<>|=])(\w+)'/.exec(header);
  const sizes = /'shape':\s*\(([\d\s,L]*)\)/.exec(header);
  if (!type || !sizes) throw fault(first, "expected a header with the type and shape of a plain array");
  if (!Object.hasOwn(READERS, type[2]))
    throw fault(first, `expected floats or integers, got the type ${quote(type[2])}`);
  const shape = (sizes[1].match(/\d+/g) ?? []).map(Number);
  const count = shape.reduce((product, size) => product * size, 1);
  const width = Number(type[2][1]);
  if (start + count * width !== bytes.length)
    throw fault(start, `expected ${count * width} bytes of data, got ${Math.max(0, bytes.length - start)}`);
  const isColumnMajor = /'fortran_order':\s*True/.test(header);
  return Array.from({ length: count }, (_, index) => {
    const offset = start + width * (isColumnMajor ? columnMajor(index, shape) : index);
    const value = READERS[type[2]](view, offset, type[1] !== ">");
    if (typeof value === "bigint") return Rational.of(value);
    if (!Number.isFinite(value)) throw fault(offset, "expected a finite number");
    return fromDouble(value);
  });
}
