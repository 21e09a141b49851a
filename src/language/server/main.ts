/** The language server. Loading this module starts it, on the transport that the command line names. */
import { createConnection } from 'vscode-languageserver/node';
import { LibraryCopies } from './library-copies';
import { serve } from './serve';
import { Workspace } from './workspace';

// The extension speaks over IPC and shows the library itself; any other editor gets it as files.
if (process.argv.includes('--node-ipc')) serve(createConnection(), new Workspace());
else serve(createConnection(process.stdin, process.stdout), new Workspace(new LibraryCopies()));
