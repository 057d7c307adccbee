// The presentation language of TLS: RFC 8446 section 3.
import { Cursor } from '../../read/keys/cursor';

type Width = 1 | 2 | 3;

export const RecordType = { changeCipherSpec: 20, alert: 21, handshake: 22, applicationData: 23 } as const;

export const MessageType = {
  clientHello: 1,
  serverHello: 2,
  encryptedExtensions: 8,
  certificate: 11,
  serverKeyExchange: 12,
  certificateRequest: 13,
  serverHelloDone: 14,
  certificateVerify: 15,
  finished: 20,
  certificateStatus: 22,
  messageHash: 254,
} as const;

export const ExtensionType = {
  serverName: 0,
  statusRequest: 5,
  supportedGroups: 10,
  pointFormats: 11,
  signatureAlgorithms: 13,
  alpn: 16,
  timestamps: 18,
  padding: 21,
  extendedMasterSecret: 23,
  supportedVersions: 43,
  cookie: 44,
  certificateAuthorities: 47,
  keyShare: 51,
} as const;

export function uint16s(...values: number[]): Buffer {
  return Buffer.from(values.flatMap((value) => [value >> 8, value & 0xff]));
}

/** The parts after their length, which takes `width` bytes. */
export function vector(width: Width, ...parts: Uint8Array[]): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(width), ...parts]);
  bytes.writeUIntBE(bytes.length - width, 0, width);
  return bytes;
}

export function message(type: number, ...parts: Uint8Array[]): Buffer {
  return Buffer.concat([Uint8Array.of(type), vector(3, ...parts)]);
}

export class TlsCursor extends Cursor {
  vector(width: Width): Buffer {
    return this.take(this.take(width).readUIntBE(0, width));
  }

  list<T>(width: Width, read: (cursor: TlsCursor) => T): T[] {
    return new TlsCursor(this.vector(width)).all(read);
  }

  /** By type. Before TLS 1.3 the whole block may be absent. */
  extensions(): Map<number, Buffer> {
    return new Map(this.remaining ? this.list(2, (cursor) => [cursor.uint16(), cursor.vector(2)] as const) : []);
  }
}
