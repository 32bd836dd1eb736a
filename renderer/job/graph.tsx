import { useMemo } from 'preact/hooks';
import type { GraphNode } from '../../main/contract/views.js';
import { openJob } from '../lib/navigation.js';
import { Icon } from '../ui/icon.js';
import { STATES } from '../ui/state.js';
import { layOut } from './graph-layout.js';

const NODE = { width: 150, height: 44 };
const GAP = { x: 40, y: 12 };
const BEND = 15;

function draw(nodes: GraphNode[], ownId: number) {
  const spots = layOut(nodes).map(({ column, row }) => ({
    left: column * (NODE.width + GAP.x),
    top: row * (NODE.height + GAP.y),
  }));
  const width = Math.max(...spots.map(({ left }) => left)) + NODE.width;
  const height = Math.max(...spots.map(({ top }) => top)) + NODE.height + GAP.y;

  function arrow(parent: number, child: number): string {
    const from = spots[parent];
    const to = spots[child];
    if (!from || !to) return '';
    const x1 = from.left + NODE.width;
    const y1 = from.top + NODE.height / 2;
    const x2 = to.left - 2;
    const y2 = to.top + NODE.height / 2;
    const curve = (x: number, from: number, to: number) =>
      `C${x + BEND} ${from} ${x + BEND} ${to} ${x + 2 * BEND} ${to}`;
    // An arrow that skips a column runs between the rows, where no node can hide it.
    const skips = x2 - x1 > GAP.x;
    const lane = skips ? from.top + NODE.height + GAP.y / 2 : y1;
    const detour = skips ? `${curve(x1, y1, lane)}H${to.left - GAP.x}` : '';
    return `M${x1} ${y1}${detour}${curve(to.left - GAP.x, lane, y2)}H${x2}m-5 -4l5 4l-5 4`;
  }

  return (
    <div class="graph" style={{ width, height }}>
      <svg width={width} height={height} aria-hidden>
        <path d={nodes.flatMap(({ after }, child) => after.map((parent) => arrow(parent, child))).join('')} />
      </svg>
      <ul>
        {nodes.map(({ id, name, state, after, message }, index) => {
          const { icon, tone, word } = STATES[state];
          const Box = id === undefined || id === ownId ? 'div' : 'button';
          return (
            <li style={{ ...spots[index], ...NODE }}>
              <Box
                class={`node ${state} ${id === ownId ? 'own' : ''}`}
                title={[name, message].filter(Boolean).join('\n')}
                onClick={() => id !== undefined && id !== ownId && openJob(id)}
              >
                <Icon name={icon} tone={tone} />
                <bdi class="clip">{name}</bdi>
                <span class="muted clip">{[word, message].filter(Boolean).join(': ')}</span>
                {after.length > 0 && (
                  <span class="hidden">after {after.map((parent) => nodes[parent]?.name).join(', ')}</span>
                )}
              </Box>
            </li>
          );
        })}
      </ul>
    </div>
  );
}

export function Graph({ nodes, ownId }: { nodes: GraphNode[]; ownId: number }) {
  return (
    <div class="graph-scroll" tabIndex={0} role="group" aria-label="Graph">
      {useMemo(() => draw(nodes, ownId), [nodes, ownId])}
    </div>
  );
}
