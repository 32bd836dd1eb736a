/** Cuts text to a length, and drops control characters other than the line break. */
export function tidy(text: string, length: number): string {
  // Through UTF-8 and back, because D-Bus hangs up on half a surrogate pair.
  const characters = [
    ...Buffer.from(text.slice(0, length * 2 + 2))
      .toString()
      .replace(/[^\P{Cc}\n]/gu, ' '),
  ];
  return characters.length > length ? `${characters.slice(0, length - 1).join('')}…` : characters.join('');
}

/** Spells `$HOME` at the start of a path as `~`. */
export const withTilde = (file: string): string => file.replace(/^\$(?:HOME|\{HOME\})(?=$|[\\/])/, '~');
