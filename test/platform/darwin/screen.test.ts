import { expect, test } from 'vitest';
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
