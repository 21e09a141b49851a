import * as vscode from 'vscode';
import type { Span } from '../experiment/results';
import { spanUri } from './locations';

export interface ShownValues {
  title: string;
  values: { span: Span; name: string; text: string }[];
  /** The statement to point at. */
  line?: Span;
}

interface Shown extends ShownValues {
  main: vscode.Uri;
}

const color = (id: string): vscode.ThemeColor => new vscode.ThemeColor(id);

/** A method's values at one iteration, at the ends of its lines, in the colours of the debugger. */
export class InlineValues implements vscode.Disposable {
  private shown?: Shown;
  private readonly valueStyle = vscode.window.createTextEditorDecorationType({
    after: {
      color: color('editor.inlineValuesForeground'),
      backgroundColor: color('editor.inlineValuesBackground'),
      margin: '0 0 0 1.5em',
    },
  });
  private readonly lineStyle = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: color('editor.stackFrameHighlightBackground'),
    overviewRulerColor: color('editorOverviewRuler.warningForeground'),
  });
  private readonly subscriptions = vscode.Disposable.from(
    this.valueStyle,
    this.lineStyle,
    vscode.window.onDidChangeVisibleTextEditors(() => this.draw()),
    // After an edit the values would stand beside other lines.
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0 && this.spansIn(document).length > 0) this.clear();
    }),
  );

  /** `main` is the document whose run gave the values. */
  show(values: ShownValues, main: vscode.Uri): void {
    this.shown = { ...values, main };
    this.draw();
  }

  clear(): void {
    if (!this.shown) return;
    this.shown = undefined;
    this.draw();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private spansIn({ uri }: vscode.TextDocument): Span[] {
    const { shown } = this;
    if (!shown) return [];
    const spans = [...shown.values.map(({ span }) => span), ...(shown.line ? [shown.line] : [])];
    const oneOfEachFile = [...new Map(spans.map((span) => [span.file, span])).values()];
    const files = oneOfEachFile.filter((span) => spanUri(span, shown.main).toString() === uri.toString());
    return spans.filter((span) => files.some(({ file }) => file === span.file));
  }

  private draw(): void {
    const { title = '', values = [], line } = this.shown ?? {};
    for (const editor of vscode.window.visibleTextEditors) {
      const { document } = editor;
      const here = new Set(this.spansIn(document).filter((span) => span.line <= document.lineCount));
      const texts = new Map<number, string[]>();
      for (const { span, name, text } of values.filter(({ span }) => here.has(span))) {
        texts.set(span.line - 1, [...(texts.get(span.line - 1) ?? []), `${name} = ${text}`]);
      }
      const decorations = [...texts].map(([number, parts]): vscode.DecorationOptions => {
        const { end } = document.lineAt(number).range;
        const hoverMessage = new vscode.MarkdownString().appendText([title, ...parts].join('\n'));
        return {
          range: new vscode.Range(end, end),
          hoverMessage,
          renderOptions: { after: { contentText: parts.join(', ') } },
        };
      });
      editor.setDecorations(this.valueStyle, decorations);
      editor.setDecorations(
        this.lineStyle,
        line && here.has(line) ? [document.lineAt(line.line - 1).range] : [],
      );
    }
  }
}
