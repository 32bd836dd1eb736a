import { createCipheriv, createDecipheriv, randomBytes, scrypt } from 'node:crypto';
import { LullError } from '../../base/errors.js';
import type { Setup } from './setup.js';

/* The set-up lies on the disk while a tool reads or restores it, so it is encrypted by itself too. */

const HEAD = Buffer.from('lull-setup 1\n');
const LENGTHS = { salt: 16, nonce: 12, tag: 16 };
const CIPHER = 'aes-256-gcm';
const COST = { N: 2 ** 15, r: 8, p: 1, maxmem: 64 * 1024 * 1024 };

const keyOf = (password: string, salt: Buffer): Promise<Buffer> =>
  new Promise((resolve, reject) =>
    scrypt(password, salt, 32, COST, (error, key) => (error ? reject(error) : resolve(key))),
  );

export async function seal(setup: Setup, password: string): Promise<Buffer> {
  const salt = randomBytes(LENGTHS.salt);
  const nonce = randomBytes(LENGTHS.nonce);
  const cipher = createCipheriv(CIPHER, await keyOf(password, salt), nonce);
  const body = Buffer.concat([cipher.update(JSON.stringify(setup)), cipher.final()]);
  return Buffer.concat([HEAD, salt, nonce, cipher.getAuthTag(), body]);
}

/** Nothing where it was sealed with another password. */
export async function unseal(sealed: Buffer, password: string): Promise<Setup | undefined> {
  let offset = 0;
  function take(length: number): Buffer {
    offset += length;
    return sealed.subarray(offset - length, offset);
  }
  if (!take(HEAD.length).equals(HEAD))
    throw new LullError('failed', 'a newer Lull has saved it; update Lull');
  const decipher = createDecipheriv(CIPHER, await keyOf(password, take(LENGTHS.salt)), take(LENGTHS.nonce));
  decipher.setAuthTag(take(LENGTHS.tag));
  const text = decipher.update(sealed.subarray(offset));
  try {
    decipher.final();
  } catch {
    return undefined;
  }
  return JSON.parse(text.toString()) as Setup;
}
