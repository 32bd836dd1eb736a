// Tests a script alone, and a schedule on a virtual clock: node examples/library/testing.js
import assert from 'node:assert/strict';
import { TestScheduler, runScript } from 'lull/testing';

const folder = import.meta.dirname;
const run = await runScript(`${folder}/count-files.ts`, { input: { folder }, state: { last: 1 } });
assert.equal(run.result, 'succeeded');
assert.equal(run.output.added, run.output.files - 1);

const lull = new TestScheduler({ signals: { power: 'battery', battery: 64 } });
await lull.add({ name: 'backup', command: 'restic backup ~', every: '6h', needs: { power: 'ac' } });
await lull.advance('13h');
assert.equal(lull.job('backup').reason, 'Waiting for mains power (on battery, 64%)');

await lull.setSignals({ power: 'ac' });
assert.equal(lull.runs('backup')[0].missed, 3);
lull.close();

console.log('The script and the schedule behave.');
