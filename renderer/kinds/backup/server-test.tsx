import { useRef, useState } from 'preact/hooks';
import type { Server, ServerTest } from '../../../main/kinds/backup/contract/views.js';
import { SSH_HOST_KEY } from '../../../main/kinds/backup/places.js';
import { describeHostKey } from '../../../main/kinds/backup/words/index.js';
import { call } from '../../lib/bridge.js';
import { Button, Failure } from '../../ui/controls.js';
import { Icon } from '../../ui/icon.js';
import { Busy } from './busy.js';
import { useLongCall } from './use-long-call.js';

/** Tests a server, and shows how that went. A result holds only for the answers that it was found with. */
export function useServerTest(server: Server | undefined, onTrusted?: () => void) {
  const { value, error, progress, start } = useLongCall<ServerTest>('Connecting');
  const key = JSON.stringify(server);
  const [testedKey, setTestedKey] = useState<string>();
  const trusted = useRef<{ place: string; hostKey: string } | undefined>(undefined);
  const isCurrent = testedKey === key;

  /** Gives the server once it has passed, and null where it has not. */
  function test(): Promise<Server | null> {
    if (!server) return Promise.resolve(null);
    const hostKey = trusted.current?.place === server.place ? trusted.current.hostKey : undefined;
    const tried = { ...server, env: { ...server.env, ...(hostKey && { [SSH_HOST_KEY]: hostKey }) } };
    if (isCurrent && value && !value.isHostKeyNew) return Promise.resolve(tried);
    setTestedKey(key);
    return new Promise((resolve) =>
      start((token) => {
        const testing = call('backups.testServer', { ...tried, token });
        testing.then(
          ({ isHostKeyNew }) => resolve(isHostKeyNew ? null : tried),
          () => resolve(null),
        );
        return testing;
      }),
    );
  }

  function trust(): void {
    if (!server || !value?.hostKey) return;
    trusted.current = { place: server.place, hostKey: value.hostKey };
    if (onTrusted) onTrusted();
    else void test();
  }

  const view = isCurrent && (
    <div ref={(element) => element?.scrollIntoView({ block: 'nearest' })}>
      <Busy progress={progress} />
      <Failure error={error} />
      {value?.isHostKeyNew && (
        <div class="plan" role="alert">
          <p class="host-key">{describeHostKey(value.hostKey)}.</p>
          <div class="row">
            <Button onClick={trust}>It is the same</Button>
          </div>
        </div>
      )}
      {value && !value.isHostKeyNew && (
        <p class="item" role="status">
          <Icon name="succeeded" tone="good" />
          <span>
            The connection works.{' '}
            {value.hasRepository ? 'There is a backup already.' : 'There is no backup there yet.'}
          </span>
        </p>
      )}
    </div>
  );
  return { test, view, isBusy: progress !== undefined };
}
