import type { ReadStream } from 'node:tty';
import type { SystemName } from '../contract/job-files.js';
import type { Backend, BackendName, LoginItem } from './entries.js';
import type { Environment } from './environment.js';
import type { FileCalls } from './files.js';
import type { Keyring } from './keyring.js';
import type { SystemProbes } from './probes.js';
import type { Processes } from './processes.js';
import type { Screen } from './screen.js';
import type { ShellTests } from './shell-tests.js';
import type { DesktopSignals, PlatformSignals } from './signals.js';
import type { Sleep } from './sleep.js';

/** Tells one login from the next. */
export interface Login {
  boot: string;
  /** The desktop session; empty where there is none, or it cannot be seen from here. */
  session: string;
}

export interface UserSession {
  /** Telling the login takes a process of its own. */
  isCostly: boolean;
  current(): Promise<Login>;
  /** The variables that lead into the desktop, if this process is inside one and the OS needs any. */
  variables?(): Environment | undefined;
  /** Finds the way into the user's desktop, for a process that a scheduler has started outside it. */
  join?(lastSeen: Environment | undefined): Promise<void>;
}

/** Where an owner listens. */
export interface Sockets {
  /** Whether this file can be a socket. */
  fits(file: string): boolean;
  /** An address that nobody else can guess and claim first. */
  reserve(): { address: string; release(): void };
  /** Whether the socket is of the user who owns `file`. */
  sharesOwner(address: string, file: string): boolean;
}

/** All that Lull asks of an operating system. Most parts load at their first use, since few commands need any. */
export interface Platform {
  /** As a job's `only` calls it. */
  name: SystemName;
  defaultHome(): string;
  /** A plain `fsync` does not reach the disk here. */
  needsFullSync: boolean;
  /** The app follows the Mac's ways: a menu named after it, and template icons in the tray, which open only their menu. */
  hasMacManners: boolean;
  /** Only a window hears of a logoff or a shutdown. */
  tellsOnlyWindowsOfLogoff?: boolean;
  /** What the user must allow before jobs reach all that a terminal does, and where. */
  grants?: string;
  /** Where the system withholds some of a user's own folders from a program, until that is allowed all of them. */
  diskAccess?: {
    /** What the user must do, and the address that opens those settings. */
    advice: string;
    pane: string;
    /** In the home folder: those that hold what it withholds. */
    folders: string[];
    isLacking(): Promise<boolean>;
  };
  /** What to use so that Lull can tell whether a network is metered, where that is up to the user. */
  networkService?: string;
  /** Its signals come from services that need not be installed. */
  signalsMayLack?: boolean;
  /** One watch can follow a whole tree of folders. */
  watchesTrees?: boolean;
  /** The schedulers that can wake Lull, best first. */
  schedulers: BackendName[];
  scheduler(name: BackendName): Promise<Backend>;
  sockets: Sockets;
  /** The terminal's keyboard, where that is not stdin. */
  openConsoleInput?(): ReadStream | undefined;
  /** `stays` is false in a process that only passes, and so cannot watch anything for long. */
  signals(desktop: DesktopSignals | undefined, stays: boolean): Promise<PlatformSignals>;
  /** Those of these real paths that a program has open for writing, where the system tells. */
  beingWritten?(files: string[]): Promise<string[]>;
  /** Where there is a `/bin/sh`. */
  shellTests?(): Promise<ShellTests>;
  /** The authorities that the system trusts, in PEM. */
  certificates(env: Environment): Promise<string[]>;
  fileCalls(): Promise<FileCalls>;
  /** By their English names, like `Downloads`, the user's folders that this desktop has named otherwise. */
  userFolders?(): Promise<Record<string, string>>;
  /** What a user types to install a program. */
  installCommand(program: string): Promise<string | undefined>;
  /** Tells this computer from another, whatever its name. Nothing where it could not be read just now. */
  machineId(): Promise<string | undefined>;
  sleep(): Promise<Sleep>;
  probes(): Promise<SystemProbes>;
  processes(): Promise<Processes>;
  loginItem(): Promise<LoginItem>;
  session(): Promise<UserSession>;
  keyring(home: string): Promise<Keyring>;
  screen(): Promise<Screen>;
}
