import type { Options } from 'css-select';
import { type AnyNode, type Element, type ParentNode, isTag } from 'domhandler';
import nthCheck from 'nth-check';

/* css-select counts an element's siblings anew for each element. Here each parent's children are counted once. */

interface Position {
  child: number;
  lastChild: number;
  ofType: number;
  lastOfType: number;
}

function positionsIn(parent: ParentNode): Map<Element, Position> {
  const elements = parent.children.filter(isTag);
  const positions = new Map<Element, Position>();
  const counts = new Map<string, number>();
  for (const [child, element] of elements.entries()) {
    const ofType = counts.get(element.name) ?? 0;
    counts.set(element.name, ofType + 1);
    positions.set(element, { child, lastChild: elements.length - 1 - child, ofType, lastOfType: 0 });
  }
  for (const [{ name }, position] of positions)
    position.lastOfType = (counts.get(name) ?? 1) - 1 - position.ofType;
  return positions;
}

export function positionPseudos(): Options<AnyNode, Element>['pseudos'] {
  const positionsOf = memoized(positionsIn);
  const checkOf = memoized(nthCheck);
  const at = (element: Element, key: keyof Position) =>
    (element.parent && positionsOf(element.parent).get(element)?.[key]) ?? 0;
  const nth = (key: keyof Position) => (element: Element, formula?: string | null) =>
    checkOf(formula ?? '')(at(element, key));
  return {
    'nth-child': nth('child'),
    'nth-last-child': nth('lastChild'),
    'nth-of-type': nth('ofType'),
    'nth-last-of-type': nth('lastOfType'),
    'first-of-type': (element) => at(element, 'ofType') === 0,
    'last-of-type': (element) => at(element, 'lastOfType') === 0,
    'only-of-type': (element) => at(element, 'ofType') + at(element, 'lastOfType') === 0,
  };
}

/** Keeps each result for as long as the function that it returns is kept. */
export function memoized<Key, Value>(work: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, work(key));
    return known.get(key) as Value;
  };
}
