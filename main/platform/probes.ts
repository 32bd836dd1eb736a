import os from 'node:os';

export interface Mount {
  place: string;
  labels: string[];
  /** A share, or a place that mounts one when touched. A call on it may never return. */
  mayHang: boolean;
  /** Only a placeholder, until something touches it. */
  isAutomatic?: boolean;
  isReadOnly?: boolean;
  /** The system shows it to nobody as a disk. */
  isHidden?: boolean;
  /** Only on Windows. */
  serial?: string;
}

/** The readings that only some needs ask for. Null is "cannot be told". */
export interface SystemProbes {
  /** How often they may be read, at what they cost here. */
  pollMs: number;
  /** Touches none of them. Of those at one place, the last is on top. */
  mounts(): Promise<Mount[]>;
  /** Calls back at each change of the mounts, until stopped. Gives nothing where the system does not tell. */
  watchMounts?(changed: () => void): (() => void) | undefined;
  /** Whether a path exists, asked in another process, which may be left hanging. Null where no answer came. */
  existsWithTimeout(file: string): Promise<boolean | null>;
  isVpnUp(): Promise<boolean | null>;
  isSavingPower(): Promise<boolean | null>;
  isHot(): Promise<boolean>;
}

/** The network interfaces that are up, with an address that reaches past the link. */
export const addressedInterfaces = (): string[] =>
  Object.entries(os.networkInterfaces()).flatMap(([name, addresses]) =>
    addresses?.some(({ internal, address }) => !internal && !/^(fe80:|169\.254\.)/.test(address)) ? name : [],
  );
