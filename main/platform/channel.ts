import { type ErrorCode, LullError, type FieldError, codeOf, messageOf } from '../base/errors.js';
import { logError } from '../base/own-log.js';

/* Calls between two of Lull's processes, in both directions, over Node's message channel. */

export type Methods = Record<string, (...args: never[]) => unknown>;

/** The other side's methods. `tell` expects no answer. Both keep their order. */
export interface Remote<Other extends Methods> {
  call<Name extends keyof Other & string>(
    name: Name,
    ...args: Parameters<Other[Name]>
  ): Promise<Awaited<ReturnType<Other[Name]>>>;
  tell<Name extends keyof Other & string>(name: Name, ...args: Parameters<Other[Name]>): void;
}

/** What is left of an error once it has crossed. */
interface SentError {
  name: string;
  message: string;
  code?: string;
  problems?: FieldError[];
}

export type Message =
  | { method: string; args: unknown[]; id?: number }
  | { id: number; result: unknown }
  | { id: number; error: SentError };

const sendable = (error: unknown): SentError => ({
  name: error instanceof Error ? error.name : 'Error',
  message: messageOf(error),
  code: codeOf(error),
  problems: error instanceof LullError ? error.problems : undefined,
});

const revived = ({ name, message, code, problems }: SentError): Error =>
  name === 'LullError'
    ? new LullError(code as ErrorCode, message, problems)
    : Object.assign(new Error(message), { code });

export class Channel<Other extends Methods> implements Remote<Other> {
  /** What this side answers. */
  methods: Methods = {};
  private readonly pending = new Map<
    number,
    { resolve(result: never): void; reject(error: unknown): void }
  >();
  private lastId = 0;

  constructor(private readonly send: (message: Message) => void) {}

  call<Name extends keyof Other & string>(method: Name, ...args: Parameters<Other[Name]>) {
    return new Promise<Awaited<ReturnType<Other[Name]>>>((resolve, reject) => {
      this.pending.set(++this.lastId, { resolve, reject });
      this.send({ method, args, id: this.lastId });
    });
  }

  tell<Name extends keyof Other & string>(method: Name, ...args: Parameters<Other[Name]>): void {
    this.send({ method, args });
  }

  receive(message: Message): void {
    if ('method' in message) return void this.answer(message);
    const pending = this.pending.get(message.id);
    this.pending.delete(message.id);
    if ('error' in message) pending?.reject(revived(message.error));
    else pending?.resolve(message.result as never);
  }

  /** Fails the calls that have no answer yet. */
  abandon(error: unknown): void {
    for (const pending of this.pending.values()) pending.reject(error);
    this.pending.clear();
  }

  private async answer({ method, args, id }: Extract<Message, { method: string }>): Promise<void> {
    try {
      const result: unknown = await this.methods[method]?.(...(args as never[]));
      if (id !== undefined) this.send({ id, result });
    } catch (error) {
      if (id === undefined) logError(`taking "${method}" from another process`, error);
      else this.send({ id, error: sendable(error) });
    }
  }
}
