import type { ContextMenuParams, MenuItemConstructorOptions } from 'electron';
import type { Command } from '../contract/channels.js';
import { currentPlatform } from '../platform/current.js';

type Item = MenuItemConstructorOptions;

const SEPARATOR: Item = { type: 'separator' };

/** The menu bar. The page handles the keys itself, since it knows what has the focus; here they are only shown. */
export function applicationMenu(send: (command: Command) => void, onQuit: () => void): Item[] {
  const item = (label: string, command: Command, key?: string): Item => ({
    label,
    accelerator: key && `CmdOrCtrl+${key}`,
    registerAccelerator: false,
    click: () => send(command),
  });
  const isMac = currentPlatform.hasMacManners;
  const settings = item('Settings…', 'settings', ',');
  const about = item('About Lull', 'about');
  const quit: Item = { label: isMac ? 'Quit Lull' : 'Quit', accelerator: 'CmdOrCtrl+Q', click: onQuit };
  const appMenu: Item = { label: 'Lull', submenu: [about, settings, SEPARATOR, { role: 'hide' }, quit] };
  return [
    ...(isMac ? [appMenu] : []),
    {
      label: '&File',
      submenu: [
        item('New job…', 'new', 'N'),
        item('Import a job file…', 'import-file', 'O'),
        item('Linked files…', 'linked-files'),
        item('Import from another scheduler…', 'import-jobs'),
        item('Import a crontab…', 'import-crontab'),
        item('Export jobs…', 'export'),
        SEPARATOR,
        ...(isMac ? [] : [settings, SEPARATOR]),
        { role: 'close' },
        ...(isMac ? [] : [quit]),
      ],
    },
    { role: 'editMenu' },
    {
      label: '&Job',
      submenu: [
        item('Run now', 'run', 'R'),
        item('Pause or resume', 'pause', 'P'),
        item('Edit…', 'edit', 'E'),
        item('Duplicate…', 'duplicate', 'D'),
      ],
    },
    {
      label: '&View',
      submenu: [
        item('Jobs', 'jobs', '1'),
        item('Timeline', 'timeline', '2'),
        item('Notifications', 'notices', '3'),
        item('Find', 'find', 'F'),
        SEPARATOR,
        { role: 'resetZoom' },
        { role: 'zoomIn' },
        { role: 'zoomOut' },
      ],
    },
    {
      label: '&Help',
      role: 'help',
      submenu: [item('Keyboard shortcuts', 'shortcuts', '/'), ...(isMac ? [] : [about])],
    },
  ];
}

/** What a right click on text offers. */
export function textMenu({ isEditable, selectionText, editFlags }: ContextMenuParams): Item[] {
  const copy: Item = { role: 'copy', enabled: editFlags.canCopy };
  if (!isEditable) return selectionText ? [copy] : [];
  return [
    { role: 'cut', enabled: editFlags.canCut },
    copy,
    { role: 'paste' },
    SEPARATOR,
    { role: 'selectAll' },
  ];
}
