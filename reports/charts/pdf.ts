import { createRequire } from 'node:module';
import { buffer } from 'node:stream/consumers';
import PdfDocument from 'pdfkit';
import drawSvg from 'svg-to-pdfkit';

/** Journals require embedded fonts. Arimo has the same widths as Arial, and covers Greek, Cyrillic and superscripts. */
function fontFile(weight: '400Regular' | '700Bold'): string {
  return createRequire(import.meta.url).resolve(`@expo-google-fonts/arimo/${weight}/Arimo_${weight}.ttf`);
}

/** Converts a chart to a vector PDF whose page is the size of the chart. */
export async function toPdf(svg: string): Promise<Buffer> {
  const size = ['width', 'height'].map((side) => Number(new RegExp(` ${side}="([\\d.]+)"`).exec(svg)?.[1]));
  // The date is fixed so that the same results give the same file.
  const document = new PdfDocument({
    size,
    font: fontFile('400Regular'),
    info: { CreationDate: new Date(0) },
  });
  document.registerFont('regular', fontFile('400Regular')).registerFont('bold', fontFile('700Bold'));
  drawSvg(document, svg, 0, 0, {
    assumePt: true,
    fontCallback: (_, isBold) => (isBold ? 'bold' : 'regular'),
  });
  document.end();
  return buffer(document);
}
