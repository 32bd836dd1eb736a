import path from 'node:path';
import { below, isAtOrUnder } from './paths.js';
import { type Node, type TreeStore, folderOf } from './store.js';

interface OpenFolder {
  path: string;
  nodes: Map<string, Node>;
}

const byName = (one: Node, other: Node): number => (one.name < other.name ? -1 : 1);

/** Makes a tree of paths that come in any order. It holds only the folders on the way to the last one. */
export class TreeBuilder {
  private current: OpenFolder = { path: '/', nodes: new Map() };
  private readonly above: OpenFolder[] = [];

  constructor(private readonly store: TreeStore) {}

  /** Goes to a folder, making it where it is missing, and gives what it holds so far. */
  enter(folder: string): Map<string, Node> {
    if (folder === this.current.path) return this.current.nodes;
    while (!isAtOrUnder(folder, this.current.path)) this.leave();
    for (const name of folder.slice(this.current.path.length).split('/').filter(Boolean)) {
      const nodes = this.store.byName(this.current.nodes.get(name));
      this.above.push(this.current);
      this.current = { path: below(this.current.path, name), nodes };
    }
    return this.current.nodes;
  }

  find(file: string): Node | undefined {
    const holder = [...this.above, this.current].findLast((one) => isAtOrUnder(file, one.path));
    const [first = '', ...rest] = file.slice(holder?.path.length).split('/').filter(Boolean);
    return this.store.find(holder?.nodes.get(first), rest.join('/'));
  }

  finish(): Node {
    this.enter('/');
    return this.stored();
  }

  private leave(): void {
    const folder = this.stored();
    this.current = this.above.pop() ?? this.current;
    this.current.nodes.set(folder.name, folder);
  }

  private stored(): Node {
    const nodes = [...this.current.nodes.values()].sort(byName);
    return folderOf(path.posix.basename(this.current.path), nodes, this.store.write(nodes));
  }
}
