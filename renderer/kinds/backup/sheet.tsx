import type { SheetLine } from '../../../main/kinds/backup/contract/views.js';
import { call } from '../../lib/bridge.js';
import { useLive } from '../../lib/use-live.js';
import { Failure } from '../../ui/controls.js';
import { Dialog } from '../../ui/dialog.js';

function Line({ line }: { line: SheetLine }) {
  if ('heading' in line) return <h4>{line.heading}</h4>;
  if ('code' in line) return <pre>{line.code.join('\n')}</pre>;
  if ('blank' in line) return <p class="blank">{line.blank}:</p>;
  if ('text' in line) return <p>{line.text}</p>;
  return (
    <p>
      {line.label}: <code>{line.value}</code>
    </p>
  );
}

/** From one heading to the next, so that no destination is cut in two by the end of a page. */
function sectionsOf(lines: SheetLine[]): SheetLine[][] {
  const starts = lines.flatMap((line, index) => (!index || 'heading' in line ? index : []));
  return starts.map((start, index) => lines.slice(start, starts[index + 1]));
}

export function SheetDialog({ id, step, lead }: { id: number; step?: string; lead?: string }) {
  const { value, error } = useLive(() => call('backups.sheet', { job: id, step }), [id, step], { on: [] });
  async function print(): Promise<void> {
    await call('backups.sheet', { job: id, step, isPrinted: true });
    window.print();
  }
  return (
    <Dialog title="Recovery sheet" dismiss="Close" action={{ label: 'Print…', disabled: !value, run: print }}>
      {lead && <p class="row muted">{lead}</p>}
      <Failure error={error} />
      {value && (
        <article class="sheet" tabIndex={0} aria-label={value.title}>
          <h3>{value.title}</h3>
          {sectionsOf(value.lines).map((lines) => (
            <section>
              {lines.map((line) => (
                <Line line={line} />
              ))}
            </section>
          ))}
        </article>
      )}
    </Dialog>
  );
}
