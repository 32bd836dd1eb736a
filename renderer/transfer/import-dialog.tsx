import { useEffect, useState } from 'preact/hooks';
import { entriesOf } from '../../main/catalog/definition.js';
import { describeWork } from '../../main/words/work.js';
import {
  type Findings,
  IMPORT_FORMATS,
  type ImportFormat,
  type PlannedImport,
} from '../../main/contract/imports.js';
import { call, request } from '../lib/bridge.js';
import { counted, sentence } from '../lib/format.js';
import { go } from '../lib/navigation.js';
import { Button, Check, Failure, Select, Warning } from '../ui/controls.js';
import { Dialog, showDialog } from '../ui/dialog.js';
import { HandOver } from './hand-over.js';

const MAX_SHOWN = 100;
const FORMATS = entriesOf(IMPORT_FORMATS);

interface Offer {
  imports: PlannedImport[];
  warnings: string[];
}

export async function offerOf({ found, warnings }: Findings): Promise<Offer> {
  return { ...(await call('import.add', { found, dryRun: true })), warnings };
}

export const scanForJobs = async (): Promise<Offer> => offerOf(await call('import.scan', {}));

type Choice = 'skip' | 'plain' | 'suggested';

function Candidate({
  one,
  choice,
  onChoice,
}: {
  one: PlannedImport;
  choice: Choice;
  onChoice: (choice: Choice) => void;
}) {
  const { job, format, schedule, warnings, suggestion, isNew } = one;
  return (
    <li>
      <div class="row">
        <Check
          checked={isNew && choice !== 'skip'}
          disabled={!isNew}
          onChange={(on) => onChoice(on ? 'plain' : 'skip')}
        >
          <bdi class="job-name">{job.name}</bdi>
        </Check>
        <span class="tag">{format}</span>
        {!isNew && <span class="muted">In Lull already</span>}
      </div>
      <div class="found-detail">
        <p>{schedule}</p>
        <code class="muted">{describeWork(job)}</code>
        {warnings.map((warning) => (
          <Warning text={sentence(warning)} />
        ))}
        {suggestion && (
          <Check checked={choice === 'suggested'} onChange={(on) => onChoice(on ? 'suggested' : 'plain')}>
            Suggested: {suggestion.words}
          </Check>
        )}
      </div>
    </li>
  );
}

/** The jobs of this computer's schedulers, or of the files that the user picks. */
export function ImportDialog() {
  const [offer, setOffer] = useState<Offer>();
  const [choices, setChoices] = useState<Partial<Record<number, Choice>>>({});
  const [format, setFormat] = useState<ImportFormat>('systemd');
  const [fromFiles, setFromFiles] = useState(false);
  const [error, setError] = useState<unknown>(null);
  useEffect(() => void scanForJobs().then((own) => setOffer((chosen) => chosen ?? own), setError), []);

  async function open(kind: 'file' | 'folder'): Promise<void> {
    const findings = await request('choose-foreign', format, kind);
    if (!findings) return;
    setOffer(await offerOf(findings));
    setChoices({});
    setFromFiles(true);
    setError(null);
  }

  const wanted = (offer?.imports ?? []).flatMap((one, index) => {
    if (!one.isNew || choices[index] === 'skip') return [];
    const keys = choices[index] === 'suggested' ? one.suggestion?.keys : undefined;
    return keys ? { ...one, job: { ...one.job, ...keys, needs: { ...one.job.needs, ...keys.needs } } } : one;
  });
  async function importWanted(): Promise<void> {
    const { imports } = await call('import.add', { found: wanted });
    go({ screen: 'jobs' });
    showDialog(<HandOver imports={imports.slice(0, MAX_SHOWN)} />);
  }

  const label = wanted.length ? `Import ${counted(wanted.length, 'job')}` : 'Import';
  const unshown = (offer?.imports.length ?? 0) - MAX_SHOWN;
  return (
    <Dialog
      title="Import from another scheduler"
      action={{ label, disabled: !wanted.length, run: () => importWanted().catch(setError) }}
    >
      <p class="muted">The jobs arrive paused, and the originals are not changed.</p>
      <Failure error={error} />
      {!offer && !error && <p role="status">Looking for your jobs…</p>}
      {offer?.imports.length === 0 && (
        <p>
          {fromFiles ? 'There are no jobs in that.' : "This computer's schedulers hold no jobs of yours."}
        </p>
      )}
      {offer?.warnings.slice(0, MAX_SHOWN).map((warning) => (
        <Warning text={warning} />
      ))}
      <ul class="found" aria-label="Jobs to import">
        {offer?.imports.slice(0, MAX_SHOWN).map((one, index) => (
          <Candidate
            one={one}
            choice={choices[index] ?? 'plain'}
            onChoice={(choice) => setChoices({ ...choices, [index]: choice })}
          />
        ))}
      </ul>
      {unshown > 0 && <p class="muted">and {counted(unshown, 'more job')}</p>}
      <div class="row wrap">
        <span class="muted">Or from files:</span>
        <Select label="Kind of file" value={format} options={FORMATS} onChange={setFormat} />
        <Button onClick={() => void open('file').catch(setError)}>Open files…</Button>
        <Button onClick={() => void open('folder').catch(setError)}>Open a folder…</Button>
      </div>
    </Dialog>
  );
}
