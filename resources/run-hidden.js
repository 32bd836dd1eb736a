// For Windows Script Host: runs its arguments as a command with no console window, and exits as that does.
var shell = new ActiveXObject('WScript.Shell');
var words = [];
for (var i = 0; i < WScript.Arguments.length; i++) {
  // A backslash before the closing quote would escape it.
  var word = WScript.Arguments(i).replace(/(\\+)$/, '$1$1');
  if (word.indexOf('%') >= 0) {
    // Run expands %NAME% once, so a word that is passed as a variable arrives as written.
    shell.Environment('Process')('LULL_WORD_' + i) = word;
    word = '%LULL_WORD_' + i + '%';
  }
  words.push('"' + word + '"');
}
WScript.Quit(shell.Run(words.join(' '), 0, true));
