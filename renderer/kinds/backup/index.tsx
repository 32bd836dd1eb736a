import { useState } from 'preact/hooks';
import type { JobDetail } from '../../../main/contract/views.js';
import { KINDS } from '../../../main/kinds/index.js';
import { Select } from '../../ui/controls.js';
import { showDialog } from '../../ui/dialog.js';
import type { KindView } from '../kind.js';
import { BackupCards, SheetDialog } from './backup-card.js';
import { BackupBrowser } from './browser.js';
import { RecipeEstimate } from './estimate.js';
import { ExistingBackupDialog, openRestorePage } from './existing-backup.js';
import { AcceptDialog, AcknowledgeDialog, NewRepositoryDialog, RestoreHeldDialog } from './remedy-dialogs.js';

function FilesTab({ job }: { job: JobDetail }) {
  const steps = job.works.flatMap(({ step, kind }) => (KINDS[kind].actions?.restore ? step : []));
  const [picked, pick] = useState<string>();
  const step = steps.find((one) => one === picked) ?? steps[0];
  return (
    <>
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
      <BackupBrowser key={step} source={{ job: job.id, step }} version={job.lastResult?.at} />
    </>
  );
}

export const backupView: KindView = {
  Card: ({ job, now, openTab }) => <BackupCards job={job} now={now} openFiles={() => openTab('files')} />,
  tab: { name: 'files', title: 'Files', action: 'restore', Panel: FilesTab },
  starter: {
    title: 'I already have a backup',
    description: 'Get files back from it, also on a new computer.',
    icon: 'retry',
    Dialog: ExistingBackupDialog,
  },
  RecipePart: RecipeEstimate,
  actions: {
    restore: ({ id, name }, { step }) => openRestorePage({ job: id, step }, name),
    sheet: ({ id }, { step }) => showDialog(<SheetDialog id={id} step={step} />),
    'restore-held': (job, about) => showDialog(<RestoreHeldDialog job={job} {...about} />),
    accept: (job, about) => showDialog(<AcceptDialog job={job} {...about} />),
    acknowledge: (job, about) => showDialog(<AcknowledgeDialog job={job} {...about} />),
    'new-repository': ({ id }, { step }) => showDialog(<NewRepositoryDialog source={{ job: id, step }} />),
  },
};
