// The least that an Electron tray app can be, with the switches that Lull sets. It polls only if given a port.
import path from 'node:path';
import { Menu, Tray, app } from 'electron';
import './bare-poll.js';

app.setPath('userData', path.join(process.env.HOME, 'bare'));
app.disableHardwareAcceleration();
app.commandLine.appendSwitch('enable-features', 'NetworkServiceInProcess2');
app.whenReady().then(() => {
  globalThis.tray = new Tray(path.join(import.meta.dirname, '..', '..', 'resources', 'tray', 'idle.png'));
  globalThis.tray.setContextMenu(Menu.buildFromTemplate([{ label: 'Quit', role: 'quit' }]));
});
