import { strToU8, zipSync } from 'fflate';

function workbookParts(rows, changes) {
  return {
    'xl/workbook.xml':
      '<workbook><sheets><sheet name="Old" state="hidden" r:id="b"/><sheet name="R&amp;D" r:id="a"/></sheets></workbook>',
    'xl/_rels/workbook.xml.rels':
      '<Relationships><Relationship Id="a" Target="worksheets/a.xml"/><Relationship Target="/xl/b.xml" Id="b"/></Relationships>',
    'xl/sharedStrings.xml': '<sst><si><t>day</t></si><si><r><t>y </t></r><r><t>&lt;m&gt;</t></r></si></sst>',
    'xl/styles.xml':
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0 &quot;days&quot;"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs></styleSheet>',
    'xl/b.xml': '<sheetData><row><c><v>7</v></c></row></sheetData>',
    'xl/worksheets/a.xml': `<sheetData><row r="2"><c r="B2" t="s"><v>0</v></c><c r="C2" t="s"><v>1</v></c></row>${rows}</sheetData>`,
    ...changes,
  };
}

/** The sheet has the names `day` and `y <m>` in B2 and C2, and then `rows`. */
export const workbook = (rows, changes = {}) =>
  zipSync(
    Object.fromEntries(
      Object.entries(workbookParts(rows, changes)).map(([name, xml]) => [name, strToU8(xml)]),
    ),
    { mtime: '2020-01-01' },
  );
export const BOOK = workbook(
  '<row r="3"><c r="B3" s="1"><v>44259.5</v></c><c r="C3" s="2"><f>A1</f><v>1.234</v></c></row>',
);
