import { useEffect, useRef, useState } from 'preact/hooks';
import { describeSize } from '../../../main/base/units.js';
import { plainPattern } from '../../../main/catalog/exclude.js';
import type { Estimate, Portion } from '../../../main/kinds/backup/contract/views.js';
import { USUAL_EXCLUDE } from '../../../main/kinds/backup/places.js';
import { describeEstimate } from '../../../main/kinds/backup/words/index.js';
import { call } from '../../lib/bridge.js';
import { percent } from '../../lib/format.js';
import { Button, Warning } from '../../ui/controls.js';
import { Icon } from '../../ui/icon.js';
import type { RecipePartProps } from '../kind.js';
import { Busy } from './busy.js';
import { LeftOutList } from './left-out.js';
import { useLongCall } from './use-long-call.js';

const TYPING_PAUSE_MS = 500;
const SHOWN = 6;

const linesOf = (text = ''): string[] => text.split('\n').filter((line) => line.trim());
const lastNameOf = (path: string): string => path.split(/[\\/]/).findLast(Boolean) ?? path;

interface BarsProps {
  portions: Portion[];
  /** The size that fills the width. */
  whole: number;
  leaveOut: (path: string) => void;
}

function Bar({ portion, whole, leaveOut }: Omit<BarsProps, 'portions'> & { portion: Portion }) {
  const { path, bytes, inside } = portion;
  const [isOpen, setOpen] = useState(false);
  const name = lastNameOf(path);
  return (
    <li>
      <div class="row tight">
        <button
          type="button"
          class="button quiet square disclose"
          aria-label={`What is in ${name}`}
          aria-expanded={isOpen}
          disabled={!inside.length}
          onClick={() => setOpen(!isOpen)}
        />
        <button type="button" class="portion grow" title={path} onClick={() => leaveOut(path)}>
          <i style={{ width: percent(bytes / whole) }} />
          <bdi class="clip">{name}</bdi>
          <span>{describeSize(bytes)}</span>
          <span class="offer">Leave out</span>
        </button>
      </div>
      {isOpen && <Bars portions={inside} whole={whole} leaveOut={leaveOut} />}
    </li>
  );
}

const Bars = ({ portions, ...rest }: BarsProps) => (
  <ul class="portions">
    {portions.slice(0, SHOWN).map((portion) => (
      <Bar key={portion.path} portion={portion} {...rest} />
    ))}
  </ul>
);

function EstimateView({ answers, answer }: Omit<RecipePartProps, 'recipe'>) {
  const from = linesOf(answers.folder);
  const chosen = linesOf(answers.exclude);
  const to = answers.to?.trim() || undefined;
  const { value, error, progress, start } = useLongCall<Estimate>('Looking through the files');
  useEffect(() => {
    const source = { from: from.length ? from : ['~'], exclude: [...USUAL_EXCLUDE, ...chosen], to };
    const timer = setTimeout(
      () => start((token) => call('backups.estimate', { source, token })),
      TYPING_PAUSE_MS,
    );
    return () => clearTimeout(timer);
  }, [answers.folder, answers.exclude, to]);
  // The picture stays while it is made anew. The questions say what is wrong with a folder.
  const last = useRef(value);
  const estimate = error ? undefined : (value ?? last.current);
  last.current = estimate;
  const without = (portions: Portion[]): Portion[] =>
    portions
      .filter(({ path }) => !chosen.includes(plainPattern(path)))
      .map((portion) => ({ ...portion, inside: without(portion.inside) }));
  const choose = (patterns: string[]) => answer('exclude', patterns.join('\n'));
  return (
    <>
      <div class="estimate-sum">
        <Busy progress={progress} />
        {value?.fits === false && <Warning text={describeEstimate(value)} />}
        {value && value.fits !== false && <p role="status">{describeEstimate(value)}</p>}
      </div>
      <section class="estimate" aria-label="What it would hold">
        {estimate && (
          <Bars
            portions={without(estimate.largest)}
            whole={estimate.bytes}
            leaveOut={(path) => choose([...chosen, plainPattern(path)])}
          />
        )}
        {chosen.map((pattern) => (
          <p class="row" key={pattern}>
            <Icon name="close" tone="plain" />
            <span class="grow clip" title={pattern}>
              Left out: <bdi>{lastNameOf(pattern).replace(/\[(.)\]/g, '$1')}</bdi>
            </span>
            <Button look="link" onClick={() => choose(chosen.filter((one) => one !== pattern))}>
              Include it
            </Button>
          </p>
        ))}
        {estimate && <LeftOutList {...estimate} />}
      </section>
    </>
  );
}

/** A picture of what takes the room, in which a click leaves a folder out. */
export const RecipeEstimate = ({ recipe, ...rest }: RecipePartProps) =>
  recipe.kind === 'backup' ? <EstimateView {...rest} /> : null;
