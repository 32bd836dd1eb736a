import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll } from 'vitest';

// Runs before every test file: nothing in this process can reach the real home folder, buses or display.
const home = fs.mkdtempSync(path.join(os.tmpdir(), 'lull-test-'));
for (const name of Object.keys(process.env))
  if (/^(XDG_|DISPLAY|WAYLAND_DISPLAY)/.test(name)) delete process.env[name];
Object.assign(process.env, {
  HOME: home,
  USERPROFILE: home,
  LULL_HOME: path.join(home, 'lull'),
  DBUS_SESSION_BUS_ADDRESS: `unix:path=${home}/no-session-bus`,
  DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${home}/no-system-bus`,
  TZ: 'UTC',
});
afterAll(() => fs.rmSync(home, { recursive: true, force: true }));
