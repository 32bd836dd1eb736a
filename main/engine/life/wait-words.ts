import type { WaitCause } from './run.js';

export const WAITS: Record<WaitCause, string> = {
  asleep: 'asleep',
  off: 'Lull not running',
  paused: 'paused',
  slot: 'waiting for a free slot',
  queue: 'waiting in its queue',
  power: 'waiting for mains power',
  battery: 'waiting for the battery',
  powerSaver: 'waiting for the power saver to end',
  network: 'waiting for the network',
  wifi: 'waiting for its Wi-Fi',
  vpn: 'waiting for the VPN',
  host: 'waiting for its host',
  idle: 'waiting for the computer to be idle',
  cpu: 'waiting for the processor',
  storage: 'waiting for free space',
  path: 'waiting for its path',
  mounted: 'waiting for its disk',
  disks: 'waiting for its disk',
  hours: 'waiting for its hours',
  check: 'waiting for its check',
};
