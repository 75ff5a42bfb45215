{% import "parts/ui.html" as ui %}
<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
<id>urn:uuid:{{ id }}</id>
<title>Wave onset: {{ title }}</title>
<updated>{{ updated }}T00:00:00Z</updated>
<author><name>MAST dashboard</name></author>
<rights>{{ rights }}</rights>
<link rel="self" href="{{ links.to('feed.atom') }}"/>
<link rel="alternate" href="{{ links.to('') }}"/>
{% for entry in entries %}
<entry>
<id>tag:mast-dashboard,2020:{{ id }}/{{ entry.week }}</id>
<title>{{ "Simulated. " if entry.summary.report.dataset.provenance.simulated }}Week ending {{ words.day(entry.week) }}: {{ entry.summary.headline }}{% if entry.summary.chosen and entry.summary.growing %}. {{ entry.summary.growing }}{% endif %}</title>
<updated>{{ entry.published }}T00:00:00Z</updated>
<link rel="alternate" href="{{ links.to('', as_of=entry.published) }}"/>
<content type="html">{% filter forceescape %}
{{ ui.caveats(entry.caveats) }}
<p>{{ entry.summary.subject }}. {{ entry.summary.sentences|join(" ") }}</p>
{% for row in entry.chosen.itertuples() %}<p><a href="{{ links.region(row.region, as_of=entry.published) }}">{{ row.region }}</a>: {{ labels.CATEGORIES[row.category].label }}.</p>{% endfor %}
{{ ui.changes(entry.summary) }}
{% endfilter %}</content>
</entry>
{% endfor %}
</feed>
