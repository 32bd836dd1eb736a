import { useId } from 'preact/hooks';
import type { RecipeQuestion } from '../../main/contract/recipes.js';
import { call, request } from '../lib/bridge.js';
import { sentence } from '../lib/format.js';
import { attempt } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { Button, Check, Select } from '../ui/controls.js';
import { Icon } from '../ui/icon.js';

/** A disk is plugged in without an event. */
const DISK_POLL_MS = 2000;
const SCHEDULES = ['every hour', 'every day at 19:00', 'every Sunday at 18:00'];

interface Choosing {
  value: string;
  onChange: (value: string) => void;
}

export function Chips({
  label,
  chips,
  value,
  onChange,
}: Choosing & { label: string; chips: [value: string, words: string][] }) {
  return (
    <div class="row wrap presets" role="group" aria-label={label}>
      {chips.map(([chip, words]) => (
        <button
          type="button"
          class="chip"
          key={chip}
          title={chip}
          aria-pressed={chip === value}
          onClick={() => onChange(chip)}
        >
          <bdi>{words}</bdi>
        </button>
      ))}
    </div>
  );
}

function Disks({ withReadOnly, ...choosing }: Choosing & { withReadOnly?: boolean }) {
  const disks = useLive(() => call('disks.list', { withReadOnly }), [], { on: [], everyMs: DISK_POLL_MS })
    .value?.disks;
  if (!disks?.length) return <p class="note muted">A disk that you plug in is offered here.</p>;
  const chips = disks.map(({ place, label }): [string, string] => [
    place,
    `Disk ${label ?? place.split('/').findLast(Boolean)}`,
  ]);
  return <Chips label="Disks that are plugged in" chips={chips} {...choosing} />;
}

export function QuestionField({
  question,
  fault,
  ...choosing
}: Choosing & { question: RecipeQuestion; fault?: string }) {
  const { label, type, hint } = question;
  const { value, onChange } = choosing;
  const id = useId();
  const isFolder = type === 'folder' || type === 'target';
  async function choose(): Promise<void> {
    const folder = await request('choose-path', 'folder');
    if (folder) onChange(folder);
  }
  if (type === 'flag')
    return (
      <div class="field">
        <span />
        <Check checked={value === 'yes'} onChange={(on) => onChange(on ? 'yes' : 'no')}>
          {label}
        </Check>
      </div>
    );
  if (question.options)
    return (
      <div class="field">
        <label for={id}>{label}</label>
        <div class="control">
          <Select id={id} options={question.options} {...choosing} />
        </div>
      </div>
    );
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <div class="control">
        <div class="row">
          <input
            id={id}
            class="grow"
            type={type === 'password' ? 'password' : undefined}
            aria-invalid={Boolean(fault)}
            aria-describedby={`${id}-note`}
            value={value}
            onInput={(event) => onChange(event.currentTarget.value)}
          />
          {isFolder && (
            <Button aria-label={`Choose: ${label}`} onClick={() => attempt(choose())}>
              Choose…
            </Button>
          )}
        </div>
        <p id={`${id}-note`} class={fault ? 'note tone-bad' : 'note muted'}>
          {fault && <Icon name="warning" />}
          {fault ? sentence(fault) : hint}
        </p>
        {type === 'target' && <Disks withReadOnly={question.isOnlyRead} {...choosing} />}
        {type === 'when' && (
          <Chips
            label="Common schedules"
            chips={SCHEDULES.map((one) => [one, sentence(one)])}
            {...choosing}
          />
        )}
      </div>
    </div>
  );
}

/** The field of a question, or for one that takes several folders a field for each. */
export function AnswerFields(props: Choosing & { question: RecipeQuestion; fault?: string }) {
  const { question, value, fault, onChange } = props;
  if (!question.many) return <QuestionField {...props} />;
  const lines = value.split('\n');
  const noun = question.type === 'folder' ? 'folder' : 'pattern';
  return (
    <>
      {lines.map((line, index) => (
        <QuestionField
          key={index}
          question={index ? { ...question, label: `And ${noun} ${index + 1}`, hint: undefined } : question}
          value={line}
          fault={index === lines.length - 1 ? fault : undefined}
          onChange={(typed) => onChange(lines.with(index, typed).join('\n'))}
        />
      ))}
      {lines.at(-1) && (
        <div class="field">
          <span />
          <div>
            <Button look="link" onClick={() => onChange(`${value}\n`)}>
              Add another {noun}
            </Button>
          </div>
        </div>
      )}
    </>
  );
}
