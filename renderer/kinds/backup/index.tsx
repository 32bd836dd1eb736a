import { useState } from 'preact/hooks';
import type { JobDetail } from '../../../main/contract/views.js';
import { KINDS } from '../../../main/kinds/index.js';
import { request } from '../../lib/bridge.js';
import { attempt } from '../../lib/toasts.js';
import { Select } from '../../ui/controls.js';
import { showDialog } from '../../ui/dialog.js';
import type { KindView } from '../kind.js';
import { BackupCards } from './backup-card.js';
import { BackupBrowser } from './browser.js';
import { RecipeEstimate } from './estimate.js';
import { ExistingBackupDialog, openRestorePage } from './existing-backup.js';
import { AcceptDialog, AcknowledgeDialog, NewRepositoryDialog, RestoreHeldDialog } from './remedy-dialogs.js';
import { ServerField } from './server-field.js';
import { SheetDialog } from './sheet.js';

function FilesTab({ job }: { job: JobDetail }) {
  const steps = job.works.flatMap(({ step, kind }) => (KINDS[kind].actions?.restore ? step : []));
  const [picked, pick] = useState<string>();
  const step = steps.find((one) => one === picked) ?? steps[0];
  const names = job.backups.flatMap(({ destination }) => destination ?? []);
  const [chosen, choose] = useState('');
  const destination = names.find((name) => name === chosen && !step);
  return (
    <>
      {names.length > 1 && !step && (
        <div class="toolbar">
          <Select
            label="Destination"
            value={destination ?? ''}
            options={[['', 'The freshest that is in reach'], ...names.map((name) => [name, name] as const)]}
            onChange={choose}
          />
        </div>
      )}
      {steps.length > 1 && (
        <div class="toolbar">
          <Select
            label="Step"
            value={step ?? ''}
            options={steps.map((one) => [one, one || job.name] as const)}
            onChange={pick}
          />
        </div>
      )}
      <BackupBrowser
        key={`${step} ${destination}`}
        source={{ job: job.id, step, destination }}
        version={job.lastResult?.at}
      />
    </>
  );
}

export const backupView: KindView = {
  Card: ({ job, now, openTab }) => <BackupCards job={job} now={now} openFiles={() => openTab('files')} />,
  tab: { name: 'files', title: 'Files', action: 'restore', Panel: FilesTab },
  starter: {
    title: 'I already have a backup',
    description: 'Get some files back, or everything onto a new computer.',
    icon: 'retry',
    Dialog: ExistingBackupDialog,
  },
  RecipePart: RecipeEstimate,
  ServerField,
  actions: {
    restore: ({ id, name }, { step }) => openRestorePage({ job: id, step }, name),
    sheet: ({ id }, { step }) => showDialog(<SheetDialog id={id} step={step} />),
    'restore-held': (job, about) => showDialog(<RestoreHeldDialog job={job} {...about} />),
    accept: (job, about) => showDialog(<AcceptDialog job={job} {...about} />),
    acknowledge: (job, about) => showDialog(<AcknowledgeDialog job={job} {...about} />),
    'allow-access': () => attempt(request('open-grants')),
    'new-repository': ({ id }, { step, destination }) =>
      showDialog(<NewRepositoryDialog source={{ job: id, step, destination }} />),
  },
};
