import { escapeMarkup } from '../report/escape';

export interface PanelResources {
  /** The webview's `cspSource`. */
  cspSource: string;
  /** The webview addresses of dist/webview.js and dist/webview.css. */
  script: string;
  style: string;
}

export function panelHtml({ cspSource, script, style }: PanelResources): string {
  const nonce = crypto.randomUUID();
  const policy = `default-src 'none'; script-src 'nonce-${nonce}'; style-src ${cspSource}; img-src data:; base-uri 'none'; form-action 'none'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Nadir results</title>
<link rel="stylesheet" href="${escapeMarkup(style)}">
</head>
<body>
<div id="app"></div>
<script nonce="${nonce}" src="${escapeMarkup(script)}"></script>
</body>
</html>`;
}
