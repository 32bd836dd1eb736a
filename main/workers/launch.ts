/** A program to start. */
export interface Launch {
  file: string;
  args: string[];
  /** Windows only: the arguments are already quoted. */
  verbatim?: boolean;
}

/** A string goes to the shell as it is. A list is a program and its arguments, with no shell in between. */
export function launchOf(command: string | string[], shell: string | undefined): Launch {
  if (typeof command === 'string') return { file: shell ?? '/bin/sh', args: ['-c', command] };
  const [file = '', ...args] = command;
  return { file, args };
}
