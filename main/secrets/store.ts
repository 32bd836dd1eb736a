import fs from 'node:fs';
import { LullError, badInput, messageOf } from '../base/errors.js';
import { plural } from '../base/units.js';
import { WorkFailure, missingSecret } from '../catalog/problems.js';
import type { Keyring } from '../platform/keyring.js';
import type { Platform } from '../platform/platform.js';
import { type Entry, type Notes, readLedger, secretsIn, writeLedger } from './ledger.js';
import { Redactor } from './redactor.js';
import { checkName } from './references.js';

/** The keyring is locked or away, which may pass. */
export class KeyringError extends LullError {
  constructor(doing: string, cause: unknown) {
    super('failed', `cannot ${doing} the keyring: ${messageOf(cause)}`);
  }
}

/** The secrets of one Lull folder. Only the store's owner uses it, so there is one writer. */
export class SecretStore {
  /** Knows each value that this process has read or set, for Lull's own log. */
  readonly redactor = new Redactor();
  private readonly file: string;
  private loaded: Promise<Keyring> | undefined;
  private lastChange: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly home: string,
    private readonly platform: Pick<Platform, 'keyring'>,
  ) {
    this.file = secretsIn(home);
  }

  names(): string[] {
    return [...readLedger(this.file).keys()].sort();
  }

  /** Of each secret, in the order that they were first set. */
  notes(): Map<string, Notes> {
    return new Map(
      [...readLedger(this.file)].map(([name, { opens, replacedBy }]) => [name, { opens, replacedBy }]),
    );
  }

  stampOf(name: string): string | undefined {
    return readLedger(this.file).get(name)?.stamp;
  }

  note(name: string, { opens, replacedBy }: Notes): void {
    const entries = readLedger(this.file);
    const entry = entries.get(name);
    if (entry) writeLedger(this.file, entries.set(name, { ...entry, opens, replacedBy }));
  }

  /** Runs a change of several steps once those before it have ended. */
  inTurn<T>(change: () => Promise<T>): Promise<T> {
    const changed = this.lastChange.then(change);
    this.lastChange = changed.catch(() => undefined);
    return changed;
  }

  /** Where secrets are kept, in words that begin with "keyring" or "file". */
  async backend(): Promise<string> {
    const keyring = await this.keyringForNew();
    if (!keyring) return `file (${this.file}, which only you can read)`;
    const inFile = [...readLedger(this.file).values()].filter((entry) => 'value' in entry).length;
    return `keyring (${keyring.name})${inFile ? `, and ${plural(inFile, 'secret')} still in ${this.file}` : ''}`;
  }

  async get(name: string): Promise<string | undefined> {
    const value = await this.read(name);
    if (value) this.redactor.hide(value);
    return value;
  }

  private async read(name: string): Promise<string | undefined> {
    const entry = readLedger(this.file).get(name);
    if (!entry || 'value' in entry) return entry?.value;
    return (await this.keyring()).get(name, entry.receipt).catch((error: unknown) => {
      throw new KeyringError(`read the secret "${name}" from`, error);
    });
  }

  /** The values of all of `names`. One that is not set is an error. */
  async require(names: string[]): Promise<Map<string, string>> {
    const values = new Map<string, string>();
    for (const name of names) {
      const value = await this.get(checkName(name));
      if (value === undefined) {
        const { detail, ...failure } = missingSecret(name);
        throw new WorkFailure(detail ?? failure.summary, failure);
      }
      values.set(name, value);
    }
    return values;
  }

  check(name: string, value: string): void {
    checkName(name);
    if (!value) throw badInput('a secret must not be empty');
    if (value.includes('\0')) throw badInput('a secret must not hold a NUL character');
  }

  /** With `mustKeep`, a value that the keyring refuses goes to the file: nobody could type it again. */
  async set(
    name: string,
    value: string,
    { mustKeep, ...notes }: Notes & { mustKeep?: boolean } = {},
  ): Promise<void> {
    this.check(name, value);
    this.redactor.hide(value);
    const keyring = await this.keyringForNew();
    let entry: Entry = { value };
    try {
      if (keyring) entry = { receipt: await keyring.put(name, value) };
    } catch (error) {
      if (!mustKeep) throw new KeyringError(`put the secret "${name}" in`, error);
    }
    const entries = readLedger(this.file);
    const stamp = entries.has(name) ? crypto.randomUUID() : undefined;
    writeLedger(this.file, entries.set(name, { ...entry, ...notes, stamp }));
  }

  async remove(name: string): Promise<void> {
    const entry = readLedger(this.file).get(name);
    if (!entry) throw new LullError('not-found', `there is no secret named "${name}"`);
    const keyring = await this.keyring();
    // One that is in the file now may have an older value in the keyring.
    await keyring.remove(name).catch((error: unknown) => {
      if ('receipt' in entry) throw new KeyringError(`remove the secret "${name}" from`, error);
    });
    const entries = readLedger(this.file);
    entries.delete(name);
    writeLedger(this.file, entries);
  }

  private keyring(): Promise<Keyring> {
    return (this.loaded ??= this.platform.keyring(fs.realpathSync(this.home)));
  }

  private async keyringForNew(): Promise<Keyring | undefined> {
    if (process.env.LULL_SECRETS === 'file') return undefined;
    const keyring = await this.keyring();
    return (await keyring.isAvailable()) ? keyring : undefined;
  }
}
