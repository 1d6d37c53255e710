// The look of every PDF. pdf.py defines the sizes above this, and calls these below it.

#let link-blue = rgb(0, 0, 204)
#let fewest-pages-with-contents = 5
#let header-gap = 29pt  // from the page's header to its text, with room for "(continued)"
#let caption-level = 9  // below every heading, so that a caption's bookmark nests in its section

#let page-number = context counter(page).display()
#let page-count = context counter(page).final().first()
#let command(body) = text(font: "DejaVu Sans Mono", size: note-size, body)

// It stands in the top margin, or in the gap below a figure there, so it moves nothing and the layout need not be done again.
#let continued(margin) = context {
  let page = here().page()
  let rows = query(<rows>).find(rows => rows.location().page() == page)
  if rows != none and locate(rows.value.caption).page() < page {
    let feet = query(<float-foot>).map(foot => foot.location().position())
    let above = feet.filter(foot => foot.page == page and foot.y < rows.location().position().y)
    let drop = calc.max(0pt, ..above.map(foot => foot.y + header-gap - margin))
    place(bottom + left, dy: drop + header-gap - 7pt, text(10pt, weight: "bold")[Table #rows.value.number (continued)])
  }
}
#let rows-of(number, caption) = [#metadata((number: number, caption: caption))<rows>]

#let report(title: none, date: none, width: auto, height: auto, margin: auto, header: none, footer: none, body) = {
  set document(title: title, date: date)
  set page(
    width: width,
    height: height,
    margin: margin,
    header: text(note-size, header) + continued(margin.y),
    header-ascent: header-gap,
    footer: text(note-size, footer),
  )
  set text(font: ("Libertinus Serif", "DejaVu Sans"), size: body-size, lang: "en", hyphenate: false, ligatures: false)
  set par(leading: 0.58em, spacing: 1.05em)
  set enum(numbering: "1.a.", indent: 2pt, body-indent: 8pt, spacing: 0.85em)
  set list(indent: 4pt, body-indent: 8pt, spacing: 0.85em, marker: ("•", "–"))
  set table(stroke: 0.5pt + luma(60%), inset: (x: padding-size, y: 4pt))
  show regex("[≤≥]"): set text(font: "New Computer Modern Math")  // the text font's are tiny
  show link: set text(link-blue)
  show table: set text(table-size)
  show table: set par(leading: 0.45em)
  show heading: it => if it.level != caption-level { block(sticky: true, above: (20pt, 16pt, 13pt, 12pt).at(it.level - 1), below: 10pt, {
    set text((14pt, 12pt, 11pt, 11pt).at(it.level - 1), weight: "bold")
    if it.numbering == none { it.body } else {
      let number = numbering(it.numbering, 1)
      context grid(columns: (calc.max(40pt, measure(number).width + 8pt), 1fr), number, it.body)
    }
  }) }
  body
}

#let contents(title) = context {
  let sections = heading.where(level: 1).or(heading.where(level: 2)).after(here())
  let captions = ("Table", "Figure").map(kind => (kind + "s", heading.where(level: caption-level, supplement: [#kind])))
  let lists = captions.filter(((_, target)) => query(target).len() > 0)
  if query(sections).len() + lists.len() == 0 { return }
  show outline.entry: set text(link-blue)
  show outline.entry.where(level: 1): set block(above: 0.9em)
  show outline.entry.where(level: caption-level): it => block(above: 0.65em, link(it.element.location(), par(hanging-indent: 14pt, text(10pt, it.inner()))))
  block(sticky: true, above: 20pt, below: 9pt, text(14pt, weight: "bold", title))
  outline(title: none, target: sections)
  for (name, target) in lists {
    block(sticky: true, above: 14pt, below: 8pt, strong(name))
    outline(title: none, target: target)
  }
}

// Typst first lays the document out without them, so they never count towards the five pages.
#let contents-if-long = context if counter(page).final().first() >= fewest-pages-with-contents {
  contents[Contents]
  v(24pt, weak: true)
}

#let lead-in(body) = block(sticky: true, body)
#let title-text(body) = block(sticky: true, below: 11pt, text(18pt, weight: "bold", body))
#let subtitle-text(body) = block(sticky: true, below: 16pt, text(12pt, body))
#let callout-text(body) = block(width: 100%, breakable: false, inset: 8pt, stroke: 0.75pt + luma(25%), fill: luma(95%), body)
#let reference-text(sticky: false, body) = block(breakable: false, sticky: sticky, spacing: 0.8em, par(hanging-indent: 18pt, text(10pt, body)))
#let code-text(body) = block(inset: (left: 12pt), spacing: 0.8em, body)
#let caption-text(kind, number, words) = block(sticky: true, below: 7pt, {
  let body = kind + " " + number + ". " + words
  // Only a heading gets a bookmark. This one shows nothing, and screen readers pass over it.
  place(pdf.artifact(heading(level: caption-level, supplement: kind, body)))
  text(10pt, weight: "bold", body)
})
#let note-text(body) = block(above: 8pt, breakable: false, text(note-size, body))
#let exhibit(breakable: false, sticky: false, body) = block(width: 100%, breakable: breakable, sticky: sticky, spacing: 15pt, body)
#let floating(side, body) = place(side, float: true, clearance: header-gap, exhibit(align(top + left, {
  body
  place(bottom, [#metadata(none)<float-foot>])
})))

#let hold(rows, mark: none) = table.cell(rowspan: rows, breakable: false, inset: 0pt, stroke: none, mark)
#let note-cell(span, body) = table.cell(colspan: span, breakable: false, inset: (x: 0pt, top: 8pt, bottom: 0pt), stroke: (x: none, bottom: none), {
  set par(leading: 0.58em)
  body
})
#let body-cell(side, span, fill: none, body) = table.cell(align: side + horizon, colspan: span, fill: fill, breakable: false, body)
#let head-cell(side, span, body) = body-cell(side, span, fill: luma(89%), strong(body))
#let band-cell(side, span, body) = body-cell(side, span, fill: luma(95%), strong(body))
#let marked-cell(side, span, body) = body-cell(side, span, fill: luma(85%), body)
#let tall-cell(side, span, body) = body-cell(side, span, pad(y: 10pt, body))
