/** One fault in a person's input. `path` leads to the field, so that a form can show it in place. */
export interface FieldError {
  path: (string | number)[];
  message: string;
  line?: number;
}

export type ErrorCode = 'bad-input' | 'not-found' | 'conflict' | 'failed' | 'no-owner';

/** An error whose message is fit to show as it is. */
export class LullError extends Error {
  override readonly name = 'LullError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly problems: FieldError[] = [],
  ) {
    super(message);
  }
}

export const badInput = (message: string, problems?: FieldError[]): LullError =>
  new LullError('bad-input', message, problems);

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** Whether a parser accepts its text. */
export function canRead(read: () => unknown): boolean {
  try {
    read();
    return true;
  } catch (error) {
    if (error instanceof LullError) return false;
    throw error;
  }
}

/** Whether SQLite raised it. Any other error in a transaction is the fault of the code or the job at hand. */
export const isStoreError = (error: unknown): boolean => codeOf(error) === 'ERR_SQLITE_ERROR';
