import { standardScreen } from '../screen.js';

export const darwinScreen = standardScreen('Lull and terminal-notifier in System Settings');
