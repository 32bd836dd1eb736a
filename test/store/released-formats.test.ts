import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { FORMAT } from '../../main/store/migrations.js';
import { ROOT, sandbox } from '../support/sandbox.js';

/* Each folder is a LULL_HOME as a release left it, with what that release read from it. Neither is ever edited. */

test.each(Array.from({ length: FORMAT }, (_, n) => n + 1))(
  'a store of format %i opens whole, and its jobs go on',
  async (format) => {
    const fixture = path.join(ROOT, 'test', 'fixtures', `format-${format}`);
    const expected = JSON.parse(fs.readFileSync(`${fixture}.json`, 'utf8'));
    const box = sandbox({ LULL_SECRETS: 'file' });
    fs.cpSync(fixture, box.lullHome, { recursive: true });
    box.write(
      'counter.mjs',
      'export default ({ state }) => ({ runs: (state.runs = (state.runs ?? 0) + 1) })',
    );
    const { client } = box;

    expect(await client.query()).toMatchObject(expected.jobs);
    for (const [method, params, result] of expected.calls)
      expect(await client.api.call(method, params), method).toMatchObject(result);

    await box.serve();
    await client.run('graph');
    await client.run('counter');
    await client.run('secretive');
    await client.resume('parent');
    const outputs = {};
    for (const name of ['graph', 'counter', 'secretive', 'child'])
      outputs[name] = (await client.wait(name)).output;
    expect(outputs).toEqual({
      graph: { attempt: 'first' },
      counter: { runs: 2 },
      secretive: 12,
      child: { done: 1, parent: 1 },
    });
    expect((await client.emit('deploy')).map(({ name }) => name)).toEqual(['Überwachung ☃']);
    expect((await client.api.call('status.get', {})).warnings).toEqual(
      format < 4 ? [] : [expect.stringContaining('could not be delivered to "picky"')],
    );
  },
);
