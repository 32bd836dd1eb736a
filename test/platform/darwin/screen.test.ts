import { expect, test } from 'vitest';
import { grantLines } from '../../../main/cli/commands/why.js';
import { darwin } from '../../../main/platform/darwin/index.js';
import { osascript } from '../../../main/platform/darwin/screen.js';
import { sandbox } from '../../support/sandbox.js';

test("a notification's text reaches osascript as arguments, after the last option", async () => {
  const box = sandbox();
  const program = box.write('osascript', `#!/bin/sh\nprintf '%s\\n' "$@" > '${box.path('args')}'\n`, {
    mode: 0o755,
  });
  const [title, body] = ['-e', '" & (do shell script "id") & "'];
  await osascript(program).show({ category: 'failure', title, body });
  expect(box.read('args').split('\n').slice(4, -1)).toEqual(['-e', 'end run', 'Lull', title, body]);
});

test('"why" names the grant for a host that does not answer, and for no other wait', () => {
  const lines = (need, status) => grantLines({ needs: [{ need, status }] }, darwin.grants);
  expect(lines('host', 'unmet')).toEqual([expect.stringContaining('Local Network')]);
  expect([...lines('host', 'met'), ...lines('power', 'unmet')]).toEqual([]);
});
