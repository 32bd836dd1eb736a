export interface Cell {
  column: number;
  row: number;
}

/** Places each node one column right of its furthest parent, and as near to its first parent's row as is free. */
export function layOut(nodes: { after: number[] }[]): Cell[] {
  const cells = new Map<number, Cell>();
  const freeRows: number[] = [];
  function place(index: number): Cell {
    const known = cells.get(index);
    if (known) return known;
    const parents = (nodes[index]?.after ?? []).map(place);
    const column = Math.max(-1, ...parents.map((parent) => parent.column)) + 1;
    const cell = { column, row: Math.max(freeRows[column] ?? 0, parents[0]?.row ?? 0) };
    freeRows[column] = cell.row + 1;
    cells.set(index, cell);
    return cell;
  }
  return nodes.map((_node, index) => place(index));
}
