import type { ComponentChildren } from 'preact';
import { messageOf } from '../../main/base/errors.js';
import type { Status } from '../../main/contract/views.js';
import { keptDraft } from '../editor/kept-draft.js';
import { useAtom } from '../lib/atom.js';
import { call } from '../lib/bridge.js';
import { dayAndTime, quoted, sentence } from '../lib/format.js';
import { go } from '../lib/navigation.js';
import { attempt } from '../lib/toasts.js';
import type { Live } from '../lib/use-live.js';
import { Button } from '../ui/controls.js';
import { Icon, type IconName } from '../ui/icon.js';

export function Banner({
  icon,
  text,
  children,
}: {
  icon: IconName;
  text: string;
  children?: ComponentChildren;
}) {
  return (
    <div class="banner" role="status">
      <Icon name={icon} tone="held" />
      <span class="grow">{text}</span>
      {children}
    </div>
  );
}

/** What holds for the whole of Lull, and so shows above every screen. */
export function Banners({ status: { value, error } }: { status: Live<Status> }) {
  const left = useAtom(keptDraft.left);
  const hold = value?.hold;
  const until = typeof hold === 'string' ? ` until ${dayAndTime(hold).replace('Today ', '')}` : '';
  const name = left?.draft.name;
  return (
    <>
      {[...(value?.warnings ?? []), ...(error ? [messageOf(error)] : [])].map((warning) => (
        <Banner icon="warning" text={sentence(warning)}>
          {value?.channelWarnings.includes(warning) && (
            <Button onClick={() => go({ screen: 'settings', section: 'alerts' })}>Show the channel</Button>
          )}
        </Banner>
      ))}
      {hold && (
        <Banner icon="paused" text={`All jobs are paused${until}.`}>
          <Button onClick={() => attempt(call('hold.set', { hold: null }))}>Resume all</Button>
        </Banner>
      )}
      {left && (
        <Banner
          icon="warning"
          text={`${name && typeof name === 'string' ? quoted(name) : 'A new job'} has unsaved changes.`}
        >
          <Button onClick={() => go({ screen: 'editor', ...left })}>Continue editing</Button>
          <Button onClick={() => keptDraft.discard(left)}>Discard</Button>
        </Banner>
      )}
    </>
  );
}
