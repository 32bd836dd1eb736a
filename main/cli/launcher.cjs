#!/usr/bin/env node
// `lull`. The compile cache, which Node has from version 22 on, must be switched on before the modules load.
require('node:module').enableCompileCache?.();
void import('./cli.js');
