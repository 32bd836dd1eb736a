/**
 * Orders nodes so that parents come first. Parents that are not among the nodes are ignored.
 * Where there is a cycle, gives one instead.
 */
export function sortParentsFirst<T>(nodes: T[], parents: (node: T) => T[]): { order: T[] } | { cycle: T[] } {
  const waiting = new Map(nodes.map((node) => [node, 0]));
  const children = new Map<T, T[]>(nodes.map((node) => [node, []]));
  for (const node of nodes) {
    const known = parents(node).filter((parent) => waiting.has(parent));
    waiting.set(node, known.length);
    for (const parent of known) children.get(parent)?.push(node);
  }
  const order = nodes.filter((node) => waiting.get(node) === 0);
  for (const node of order) {
    waiting.delete(node);
    for (const child of children.get(node) ?? []) {
      const left = (waiting.get(child) ?? 0) - 1;
      waiting.set(child, left);
      if (left === 0) order.push(child);
    }
  }
  const trail = new Set<T>();
  let [node] = waiting.keys();
  while (node !== undefined && !trail.has(node)) {
    trail.add(node);
    node = parents(node).find((parent) => waiting.has(parent));
  }
  return node === undefined ? { order } : { cycle: [...[...trail].slice([...trail].indexOf(node)), node] };
}

export function describeCycle(names: string[]): string {
  const shown = names.length > 8 ? [...names.slice(0, 6), '…', names.at(-1)] : names;
  return `"after" makes a cycle: ${shown.join(' → ')}`;
}
