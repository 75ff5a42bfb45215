from data_sources.registry import fetch_all


def fetch(source, **options):
    [report] = fetch_all([source], **options)
    return report
