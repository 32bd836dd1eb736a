/** An escaped character, a `[…]` class, a `{a,b}` or `{1..9}` choice, or a sign of regular expressions. */
const PART =
  /\\.|\[(?<not>[!^]?)(?<members>\]?(?:\[:\w+:\]|[^\]/])*)\]|\{(?<choices>(?:[^{}]|\{[^{}]*\})*)\}|[()|+@!^$"[\]{}]/gs;

interface Groups {
  not?: string;
  members?: string;
  choices?: string;
}

/**
 * A user's glob, with `/` between folders, as picomatch must be given it. `*`, `**`, `?`, `[a]`, `[!a]` and `{a,b}` mean
 * what they do in a shell, and a backslash makes the next character plain. The rest is plain text, where picomatch
 * would read `Photos (old)` as a regular expression.
 */
export function picomatchPattern(glob: string): string {
  return glob.replace(PART, (part, ...rest: unknown[]) => {
    const { not, members, choices } = rest.at(-1) as Groups;
    if (members) return `[${not ? '^' : ''}${members}]`;
    if (members !== undefined) return part.replace(/./g, '\\$&');
    if (choices === undefined) return part.startsWith('\\') ? part : `\\${part}`;
    const inner = picomatchPattern(choices);
    return /,|^\w+\.\.\w+$/.test(choices) ? `{${inner}}` : `\\{${inner}\\}`;
  });
}

/** Whether it can match anything but its own text. */
export const hasWildcard = (glob: string): boolean =>
  /[*?[{]/.test(picomatchPattern(glob).replace(/\\./gs, ''));
