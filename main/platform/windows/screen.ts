import { standardScreen } from '../screen.js';

export const windowsScreen = standardScreen('Lull in Settings');
