// Protocol buffers field by field, with every length and wire type checked and every fault given its byte offset.
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { InputError } from "../input-error.js";

/** A cursor over the fields of one message. After `next`, call exactly one method that reads or skips the value. */
export class Message {
  /** The current field's number. */
  field = 0;
  private wireType: WireType = WireType.Varint;
  private fieldStart: number;

  /** All messages of a file share one reader, so that positions are offsets in the file. */
  private constructor(
    private readonly file: Uint8Array,
    private readonly reader: BinaryReader,
    private readonly end: number,
  ) {
    this.fieldStart = reader.pos;
  }

  static of(file: Uint8Array): Message {
    return new Message(file, new BinaryReader(file), file.length);
  }

  next(): boolean {
    if (this.reader.pos >= this.end) return false;
    this.fieldStart = this.reader.pos;
    [this.field, this.wireType] = this.guarded(() => this.reader.tag());
    return true;
  }

  fault(reason: string): InputError {
    return new InputError(`malformed or truncated ONNX: ${reason}`, { place: `byte ${this.fieldStart}` });
  }

  skip(): void {
    if (this.wireType === WireType.LengthDelimited) this.bytes();
    else this.guarded(() => this.reader.skip(this.wireType, this.field));
  }

  /** A signed 64-bit integer, rounded to a double. */
  integer(): number {
    this.expect(WireType.Varint);
    return this.varint();
  }

  float(): number {
    this.expect(WireType.Bit32);
    return this.guarded(() => this.reader.float());
  }

  bytes(): Uint8Array {
    const end = this.delimitedEnd();
    const bytes = this.file.subarray(this.reader.pos, end);
    this.reader.pos = end;
    return bytes;
  }

  /** Invalid UTF-8 is refused: replacing it could make two names equal. */
  string(): string {
    const start = this.reader.pos;
    this.delimitedEnd();
    this.reader.pos = start;
    return this.guarded(() => this.reader.string(true));
  }

  /** The caller reads it to its end before going on with this message. */
  message(): Message {
    return new Message(this.file, this.reader, this.delimitedEnd());
  }

  /** Appends one occurrence, packed or not, of a repeated integer field. */
  integers(list: number[]): void {
    if (this.wireType !== WireType.LengthDelimited) {
      list.push(this.integer());
      return;
    }
    const packed = this.message();
    while (this.reader.pos < packed.end) list.push(packed.varint());
  }

  /** The little-endian bytes of one occurrence, packed or not, of a repeated float or double field. */
  fixedWidth(width: 4 | 8): Uint8Array {
    if (this.wireType !== WireType.LengthDelimited) {
      this.expect(width === 4 ? WireType.Bit32 : WireType.Bit64);
      return this.guarded(() => this.reader.skip(this.wireType));
    }
    const bytes = this.bytes();
    if (bytes.length % width !== 0) throw this.fault(`field ${this.field} ends inside a number`);
    return bytes;
  }

  private varint(): number {
    // Nearly every integer is one byte long and needs no bigint.
    const first = this.file[this.reader.pos];
    if (first >= 0x80 || this.reader.pos >= this.end) return this.guarded(() => Number(this.reader.int64()));
    this.reader.pos++;
    return first;
  }

  private delimitedEnd(): number {
    this.expect(WireType.LengthDelimited);
    const length = this.varint();
    const left = this.end - this.reader.pos;
    if (length < 0 || length > left) throw this.fault(`field ${this.field} needs ${length} bytes, ${left} are left`);
    return this.reader.pos + length;
  }

  private expect(wireType: WireType): void {
    if (this.wireType !== wireType) {
      throw this.fault(`expected wire type ${wireType} for field ${this.field}, got ${this.wireType}`);
    }
  }

  private guarded<Value>(read: () => Value): Value {
    let value: Value;
    try {
      value = read();
    } catch (error) {
      throw this.fault(this.reader.pos > this.end ? "a field is cut short" : (error as Error).message);
    }
    if (this.reader.pos > this.end) throw this.fault("a field is cut short");
    return value;
  }
}
