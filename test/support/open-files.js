// Stands for the programs that a person has open. Run in a home folder, it prints "ready" and goes on until it is ended.
import net from 'node:net';
import { DatabaseSync } from '@photostructure/sqlite';

const notes = new DatabaseSync('.local/share/notes/notes.db');
notes.exec('PRAGMA journal_mode = WAL; CREATE TABLE notes (text)');
setInterval(() => notes.exec('INSERT INTO notes VALUES (hex(randomblob(100)))'), 50);

const browser = new DatabaseSync('.config/browser/History');
browser.exec("PRAGMA locking_mode = EXCLUSIVE; CREATE TABLE visits (url); INSERT INTO visits VALUES ('a')");
setInterval(() => browser.exec("INSERT INTO visits VALUES ('b')"), 1000);

net.createServer().listen('.config/browser/SingletonSocket', () => console.log('ready'));
