import { run } from './exec.js';
import { powershell } from './windows/tools.js';

/** The XML of every task that is not Windows' own. schtasks.exe would print it in the console's code page. */
export const readWindowsTasks = (): Promise<string> =>
  run(
    powershell(`Get-ScheduledTask | Where-Object TaskPath -notlike '\\Microsoft\\*' | Export-ScheduledTask`),
  );
