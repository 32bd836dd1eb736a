import { useErrorBoundary, useLayoutEffect, useRef } from 'preact/hooks';
import { blankDraft } from '../editor/draft.js';
import { Editor } from '../editor/editor.js';
import { JobPage } from '../job/job-page.js';
import { ReplyWindow } from '../job/question.js';
import { useAtom } from '../lib/atom.js';
import { setDefaultCommands } from '../lib/commands.js';
import { type Place, go, whereabouts } from '../lib/navigation.js';
import { attempt } from '../lib/toasts.js';
import { useStatus } from '../lib/use-live.js';
import { Notices } from '../notices/notices.js';
import { Overview } from '../overview/overview.js';
import { SettingsPage } from '../settings/settings-page.js';
import { TimelinePage } from '../timeline/timeline-page.js';
import { CrontabDialog } from '../transfer/crontab-dialog.js';
import { ImportDialog } from '../transfer/import-dialog.js';
import { exportJobs, importJobFile } from '../transfer/job-files.js';
import { Failure } from '../ui/controls.js';
import { closeDialog, showDialog, shownDialog } from '../ui/dialog.js';
import { Banners } from './banners.js';
import { Shortcuts } from './shortcuts.js';
import { Toasts } from './toasts.js';
import { TopBar } from './top-bar.js';
import { TrayNote } from './tray-note.js';
import { QueuePage } from '../queues/queue-page.js';

setDefaultCommands({
  jobs: () => go({ screen: 'jobs' }),
  timeline: () => go({ screen: 'timeline' }),
  notices: () => go({ screen: 'notices' }),
  settings: () => go({ screen: 'settings' }),
  about: () => go({ screen: 'settings', section: 'about' }),
  new: () => go({ screen: 'new' }),
  shortcuts: () => showDialog(<Shortcuts />),
  'import-file': () => attempt(importJobFile()),
  'linked-files': () => go({ screen: 'settings', section: 'files' }),
  'import-jobs': () => showDialog(<ImportDialog />),
  'import-crontab': () => showDialog(<CrontabDialog />),
  export: () => attempt(exportJobs([])),
});

// A click on a notification must not land behind a dialog.
whereabouts.subscribe(closeDialog);

function Screen({ place }: { place: Place }) {
  const [error] = useErrorBoundary() as [unknown, unknown];
  if (error) return <Failure error={error} />;
  switch (place.screen) {
    case 'jobs':
      return <Overview />;
    case 'job':
      return <JobPage id={place.id} runId={place.runId} remedy={place.remedy} />;
    case 'queue':
      return <QueuePage name={place.name} />;
    case 'reply':
      return <ReplyWindow id={place.id} />;
    case 'new':
      return <Editor draft={blankDraft()} />;
    case 'editor':
      return <Editor {...place} />;
    case 'page':
      return place.content;
    case 'timeline':
      return <TimelinePage />;
    case 'notices':
      return <Notices />;
    case 'settings':
      return <SettingsPage section={place.section} secret={place.secret} />;
  }
}

export function App() {
  const { place, visit } = useAtom(whereabouts);
  const dialog = useAtom(shownDialog);
  const status = useStatus();
  const main = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    if (!main.current?.contains(document.activeElement)) main.current?.focus();
  }, [visit]);
  if (place.screen === 'reply') return <Screen key={visit} place={place} />;
  return (
    <>
      <TopBar screen={place.screen} held={Boolean(status.value?.hold)} />
      <main ref={main} tabIndex={-1}>
        <Banners status={status} />
        <TrayNote />
        <Screen key={visit} place={place} />
        <Toasts />
      </main>
      {dialog}
    </>
  );
}
