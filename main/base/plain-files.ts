// Electron takes each *.asar file for a folder, also when it runs as Node. Lull ships none, and a user's are plain files.
Object.assign(process, { noAsar: true });
