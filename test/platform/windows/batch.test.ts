import { describe, expect, test } from 'vitest';
import { served } from '../../support/sandbox.js';

// The self-test tries the rest there. Wine's cmd.exe cannot keep a `%` as it is.
describe.runIf(process.platform === 'win32')('on Windows', () => {
  test('a batch file gets its arguments as written', async () => {
    const box = await served();
    const args = ['a & b', '%PATH%', 'say "hi"', 'C:\\my dir\\'];
    box.write('print.js', 'require("fs").writeFileSync("args", JSON.stringify(process.argv.slice(2)))');
    const batch = box.write('pass on.cmd', `@"${process.execPath}" print.js %*\r\n`);
    await box.finish({ name: 'batch', command: [batch, ...args], notify: 'never' });
    expect(JSON.parse(box.read('args'))).toEqual(args);
  });
});
