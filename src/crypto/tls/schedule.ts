// The key schedule and record protection of TLS 1.3: RFC 8446 sections 5.2 and 7.
import { createHmac } from 'node:crypto';
import { gcm } from '@noble/ciphers/aes.js';
import { chacha20poly1305 } from '@noble/ciphers/chacha.js';
import { damaged } from '../../base/error';
import { digest } from '../digest';

interface Protection {
  hash: 'sha256' | 'sha384';
  keyLength: number;
  cipher: typeof gcm | typeof chacha20poly1305;
}

const PROTECTIONS = new Map<number, Protection>([
  [0x1301, { hash: 'sha256', keyLength: 16, cipher: gcm }],
  [0x1302, { hash: 'sha384', keyLength: 32, cipher: gcm }],
  [0x1303, { hash: 'sha256', keyLength: 32, cipher: chacha20poly1305 }],
]);

export const PROTECTED_SUITES = [...PROTECTIONS.keys()];

const EMPTY = new Uint8Array();

/** The keys of one direction in one phase. */
export interface Traffic {
  open: (header: Uint8Array, sealed: Uint8Array) => Uint8Array;
  seal: (header: Uint8Array, plain: Uint8Array) => Uint8Array;
  /** The content of the Finished message that follows these messages. */
  finished: (transcript: readonly Uint8Array[]) => Uint8Array;
}

export class Schedule {
  private readonly protection: Protection;
  private readonly zeros: Uint8Array;
  private secret: Uint8Array;

  constructor(suite: number) {
    const protection = PROTECTIONS.get(suite);
    if (!protection) throw damaged('it chose a cipher suite that its version does not have');
    this.protection = protection;
    this.zeros = new Uint8Array(this.hash([]).length);
    this.secret = this.hmac(this.zeros, this.zeros);
  }

  hash(messages: readonly Uint8Array[]): Uint8Array {
    return digest(this.protection.hash, Buffer.concat(messages));
  }

  /** Moves on to the handshake secret, or without an argument to the master secret. */
  advance(shared = this.zeros): void {
    this.secret = this.hmac(this.expand(this.secret, 'derived', this.hash([])), shared);
  }

  traffic(label: 'c hs' | 's hs' | 'c ap', transcript: readonly Uint8Array[]): Traffic {
    const secret = this.expand(this.secret, `${label} traffic`, this.hash(transcript));
    const key = this.expand(secret, 'key', EMPTY, this.protection.keyLength);
    const iv = this.expand(secret, 'iv', EMPTY, 12);
    let sequence = 0;
    const next = (header: Uint8Array): ReturnType<Protection['cipher']> => {
      const nonce = Buffer.from(iv);
      nonce.writeInt32BE(nonce.readInt32BE(8) ^ sequence++, 8);
      return this.protection.cipher(Uint8Array.from(key), Uint8Array.from(nonce), Uint8Array.from(header));
    };
    return {
      open(header, sealed) {
        try {
          return next(header).decrypt(sealed);
        } catch {
          throw damaged('a record cannot be decrypted');
        }
      },
      seal: (header, plain) => next(header).encrypt(plain),
      finished: (messages) => this.hmac(this.expand(secret, 'finished', EMPTY), this.hash(messages)),
    };
  }

  private hmac(key: Uint8Array, data: Uint8Array): Uint8Array {
    return createHmac(this.protection.hash, key).update(data).digest();
  }

  /** HKDF-Expand-Label. Nothing here is longer than one block. */
  private expand(secret: Uint8Array, name: string, context: Uint8Array, length = this.zeros.length): Uint8Array {
    const label = Buffer.from(`tls13 ${name}`);
    const info = Uint8Array.of(0, length, label.length, ...label, context.length, ...context, 1);
    return this.hmac(secret, info).subarray(0, length);
  }
}
