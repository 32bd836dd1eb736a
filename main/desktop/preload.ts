import { contextBridge, ipcRenderer } from 'electron';
import type { Bridge } from '../contract/channels.js';

const bridge: Bridge = {
  request: (channel, ...args) => ipcRenderer.invoke(`lull:${channel}`, ...args),
  on(channel, listener) {
    const receive = (_event: unknown, value: Parameters<typeof listener>[0]) => listener(value);
    ipcRenderer.on(`lull:${channel}`, receive);
    return () => void ipcRenderer.removeListener(`lull:${channel}`, receive);
  },
};

contextBridge.exposeInMainWorld('lull', bridge);
