/** A .npy file of float32 values. */
export function npyOf(shape, values) {
  const header = `{'descr': '<f4', 'fortran_order': False, 'shape': (${shape.map((size) => `${size},`).join(" ")}), }\n`;
  const opening = Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}`, "latin1");
  return Buffer.concat([opening, Buffer.from(Float32Array.from(values).buffer)]);
}
