// For Windows Script Host: runs its arguments as a command with no console window, and exits as that does.
var shell = new ActiveXObject('WScript.Shell');
var variables = shell.Environment('Process');
var words = [];
for (var i = 0; i < WScript.Arguments.length; i++) {
  // Run expands %NAME% once, so a word that is passed as a variable arrives as written.
  variables('LULL_WORD_' + i) = WScript.Arguments(i);
  words.push('"%LULL_WORD_' + i + '%"');
}
WScript.Quit(shell.Run(words.join(' '), 0, true));
