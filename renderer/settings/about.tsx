import { request } from '../lib/bridge.js';
import { useLive, useStatus } from '../lib/use-live.js';
import { Card, Failure } from '../ui/controls.js';

export function About() {
  const status = useStatus().value;
  const { value: about, error } = useLive(() => request('about'), [], { on: [] });
  return (
    <>
      <Card title={`Lull ${status?.version ?? ''}`}>
        <p>Runs your background jobs at the right moment, and tells you how it went.</p>
        <dl class="facts">
          <div>
            <dt>Runs on</dt>
            <dd>{about?.runtime}</dd>
          </div>
          <div>
            <dt>Its data</dt>
            <dd>
              <code>{status?.home}</code>
            </dd>
          </div>
        </dl>
      </Card>
      <Card title="Licences">
        <Failure error={error} />
        <p class="muted">
          Those of Chromium and its parts are in LICENSES.chromium.html, beside Electron's program file.
        </p>
        <div>
          {about?.licences.map(({ name, version, licence, text }) => (
            <details class="fold licence">
              <summary>
                {name} <span class="muted">{`${version} · ${licence}`}</span>
              </summary>
              <pre>{text || `The package names its licence, ${licence}, and ships no text of it.`}</pre>
            </details>
          ))}
        </div>
      </Card>
    </>
  );
}
