import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that outlives the screens that show it. */
export class Atom<T> {
  private readonly listeners = new Set<() => void>();

  constructor(public value: T) {}

  set(value: T): void {
    this.value = value;
    for (const listener of this.listeners) listener();
  }

  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}

export function useAtom<T>(atom: Atom<T>): T {
  const [, redraw] = useState({});
  useLayoutEffect(() => atom.subscribe(() => redraw({})), [atom]);
  return atom.value;
}
