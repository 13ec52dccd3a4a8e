"""The words that `classification` looks for in the text of a mark.

Each constant is a regular expression for whole words in lower case. Digits and hyphens have been
removed from the text, so `tonic-clonic` is matched as `tonic clonic`, and `F7` as `f`. A comma with
a space on each side separates clauses.
"""


def _any_of(*groups: str) -> str:
    """Return a pattern that matches any of the phrases, which `|` or line breaks separate."""
    phrases = (line.strip() for group in groups for line in group.strip().splitlines())
    return f"(?:{'|'.join(phrases)})"


UNSPACED_SEIZURE = _any_of("癫痫发作|癲癇發作|てんかん発作|发作|發作|発作|발작")
"""The word for a seizure in scripts that put no spaces around it."""

SEIZURE = _any_of(
    "s[ei]{1,2}[sz]i?ures?|seiz|szs?|szr|i[ck]tal|ictus|convulsions?|status epilepticus",
    # The ILAE's types of 2017 and 2025, and the older names that are still in use.
    """
    tonic ?clonic|myoclonic (?:atonic|tonic clonic|absences?)|a?typical absences?
    (?:epileptic|infantile) spasms?|eyelid myoclonia|epilepsia partialis continua
    focal (?:onset )?(?:(?:un)?aware|(?:impaired|preserved) (?:awareness|consciousness))
    focal to bilateral|(?:simple|complex) partial|(?:grand|petit) mal
    secondar(?:y|ily) generali[sz]\\w+
    (?:non ?)?convulsive status(?: epilepticus)?
    """,
    "s?gtcs?|gtcsz|f?btcs?|tcs|fias?|ncse|esz|ecsz",
    "(?:fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz",  # The labels of the TUH corpus.
    """
    (?:krampf)?anf(?:all(?:sbeginn|sende|smuster|sserie)?|(?:ä|ae)lle)|anfald|aanval(?:len)?
    crises?|crisis?
    convulsi[oó]n(?:es)?|convuls[aã]o|napad|záchvat|kohtaus|nöbet|roham|κρίση
    (?:эпи)?приступ(?:ы|а|ов)?|припад(?:ок|ка|ки)|судороги|напад
    """,
    UNSPACED_SEIZURE,
)
"""Words that name a seizure, and rarely mean anything else."""

SEIZURE_TYPE = _any_of(
    """
    absences?|absenz(?:en)?|myoclonic|a?tonic|clonic|hyperkinetic|hypermotor|gelastic|focal motor
    focal (?:non ?motor|sensory|autonomic|cognitive|emotional)|cps|sps|fas|fic|fpc|cse|epc
    """
)
"""Words that name a seizure when they stand alone, and can mean other things in a sentence."""

EVERYDAY_WORD = _any_of("fits?|fitting|se|tc|status|spasms?")
"""Words that name a seizure in only a few phrases, such as `had a fit`."""

POSSIBLE_SEIZURE = _any_of(
    "auras?|аура|seizing|convulsing|(?<!non )convulsive",
    "myoclonus|myoclonias?|drop attacks?|(?<!non )epileptic event",
    "behaviou?r(?:al)? arrest|(?:clinical|eeg|electrographic) onset",
    r"seized|convulsed|insult|\w+anfall|anfalls(?!frei|kalender)\w+|抽搐",
)
"""Words for events that are only sometimes seizures, such as `aura`."""

NOT_A_TYPE = _any_of("absence (?:of|from)|tonic (?:water|rem|emg|muscle)|fits? (?:well|and well)")
"""Phrases that begin like the name of a seizure but mean something else, as in `absence of`."""

END = _any_of("ends?|ended|ende|offset|off|stops?|stopped|over|fin|конец|结束|終了")
"""Words that mark the end of a seizure, as in `sz end`."""

QUALIFIER = _any_of(
    END,
    """
    onset|starts?|started|starting|begins?|began|beginning|begin|beginn|d[ée]but|inicio|начало|开始|開始
    left|right|bilateral|l|r|lt|rt|links|rechts|gauche|droite?|слева|справа|sided?|hemispher\\w+
    (?:fronto|temporo|centro|parieto|occipito|bi)?(?:frontal|temporal|central|parietal|occipital)e?r?
    fronto|temporo|centro|parieto|lobe|anterior|posterior|mesial|regional|lateral\\w*
    f|t|c|p|o|a|fp|ft|fz|cz|pz|tp|ch|s|secs?|seconds?|mins?|minutes?|x|nr|no(?= *$)
    (?:multi)?foc(?:al)?|fokal\\w*|partial|gen|generali[sz]\\w+|unknown|unclassified|uo|ia|m|nm|b
    (?:non )?(?:motor|convulsive|clinical)|nonmotor|nonconvulsive|(?:un)?aware
    impaired|preserved|awareness
    sensory|autonomic|cognitive|emotional|automatisms?|behaviou?r(?:al)? arrest|negative myoclonic
    (?:sub|electro)? ?clinical|electrographic|eeg|epileptic
    epileptischer|[ée]pileptique|эпилептический
    a?typical|habitual|usual|brief|short|long|prolonged|small|big|mild|major|minor|subtle|nocturnal
    febrile|reflex|focale|clear|definite|confirmed|witnessed|observed|accepted|unprovoked|first|second
    third|st|nd|rd|th|another|new|further|activity|pattern|rhythm|discharges?|event|episode|cluster
    type|spreads?|spreading|evolves|evolving|evolution|continues|continuing|ongoing|phase|mark(?:ed)?
    other|temp|provoked|induced|triggered|hv|photic|tonico|clonique|clónica|epiléptica|beobachtet
    epileptische|судорожный
    """,
)
"""Words before or after a seizure that only describe it, as in `brief focal seizure`."""

LEAD_IN = _any_of(
    """
    an?|the|his|her|my|i|he|she|we|it|this|patient|pt|child|nurse|mother|father|mum|mom|dad|parents?
    wife|husband|had|has|have|having|is|was|in|of|saw|sees|notes|noted|reports|reported|felt|and
    says|said|with|then|to|pressed|pushed|button|pb|eine?|une?|de|la|du|des|hatte?
    """
)
"""Words that come before a seizure that happened, as in `patient had a seizure`."""

CONTINUATION = _any_of(
    """
    with|without|while|when|during|after|before|in|at|on|from|for|to|into|of|out of|and|then|arising
    lasting|lasted|lasts|noted|seen|recorded|captured|reported|occurred|occurs|happened|now|again|here
    about|approx|mit|ohne|beim?|im|aus|nach|avec|sans|pendant|con|durante|met|с|во
    """
)
"""Words that open a free description of a seizure, as in `seizure while eating`."""

DURING = _any_of("during|throughout|während|pendant|durante|tijdens|во время")
"""Words for `during`. In `no response during seizure`, the seizure itself is not in doubt."""

OTHER_TOPIC_AFTER = _any_of(
    """
    free|freedom|protocol|precautions?|pads?|padding|medications?|medicines?|meds?|drugs?|diary
    chart|history|hx|risk|prophylaxis|disorder|frequency|threshold|management|plan|action plan
    education|teaching|safety|clinic|button|detector|detection|monitor(?:ing)?
    montage|software|probability|burden|questionnaire|calendar|kalender|taste|间期\\w*|間欠期\\w*
    """
)
"""Words after a seizure that make the text about something else, as in `seizure protocol`."""

OTHER_TOPIC_BEFORE = _any_of(
    """
    pre|post|inter|anti|h o|hx(?: of)?|(?:history|risk) of|(?:watch|monitor|observe)\\w* for
    auto|automatic|automated|persyst|encevis
    """
)
"""Words before a seizure that make the text about something else, as in `post ictal`."""

DENIAL_BEFORE = _any_of(
    """
    no|not|non|never|nil|denies|denied|\\w+n t|without|negative for|free of|kein\\w*|pas|sans|sin
    aucune?|geen|нет|без|не|无|無|未见
    """
)
"""Words that deny the seizure that follows them, as in `no seizure`."""
BETWEEN_DENIAL_AND_SEIZURE = _any_of(
    """
    an?|any|have|had|having|been|more|other|further|new|obvious|clear|definite|real|true
    (?:evidence|signs?) of|(?:sub|electro)? ?clinical|electrographic|eeg
    epileptic|witnessed|observed|recorded
    de|d|une|weiter\\w+|epileptisch\\w+
    """
)
"""Words that may stand between a denial and its seizure, as in `no evidence of seizure`."""
DENIAL_AFTER = _any_of(
    """
    no|none|nil|negative|denied|excluded|ruled out|nein|non|нет|не было|なし
    absent|(?:was |were |is )?not (?:seen|noted|present)
    """
)
"""Words that deny the seizure before them, as in `seizure ruled out`."""
DISMISSAL = _any_of(
    "pseudo|psychogen\\w*|pnes|non ?epileptic|functional|dissoziativ\\w*|dissociative",
    "false|rejected|unreviewed",
)
"""Words that say that an event was not an epileptic seizure, as in `psychogenic seizure`."""

ANOTHER_TIME = _any_of(
    "yesterday|last (?:night|week|month|year)|ago|previous\\w*|earlier|aged?|childhood|as a child"
)
"""Words that put a seizure at another time than its mark, as in `seizure yesterday`."""

RETRACTION = _any_of(
    """
    actually|turned out|mistake\\w*|in error|accidental\\w*|by accident|ignore|disregard|cancel\\w*
    delete\\w*|wrong (?:time|patient|button|mark|entry)|vs|versus
    (?:no|without)(?: \\w+)? (?:eeg|ictal|electrographic) (?:changes?|correlat\\w+)
    not (?:confirmed|captured|recorded|seen|real|true|genuine|epileptic|likely)
    no (?:changes?|correlat\\w+) (?:on|in) (?:the )?eeg|art[ei]fa[ck]ts?$|nes|nead|syncope
    indication|history|hx|dx|diagnosis|persyst|encevis|auto|automatic|told|instruct\\w+
    referral|reason for|in the past|ha[sd] seizures|detector|normal eeg|eeg (?:normal|unchanged)
    no correlate|i think|not really|doubt|test only|button test|(?:not|error)$
    (?<=, )(?:none|nil|ruled out|excluded|test of|just art[ei]fa[ck]t)
    (?:^|(?<=, ))(?:art[ei]fa[ck]t|test|practice|drill|yesterday|no?|nein|non|negative)(?= ,|$)
    (?:^|(?<=, ))(?:uncertain|unclear|unconfirmed|perhaps|denied)(?= ,|$)
    """
)
"""Phrases that put a named seizure in doubt, as in `seizure marked by mistake`."""

HEDGE = _any_of(
    """
    possibl[ey]|poss|probabl[ey]|maybe|doubtful|questionable|query|suspect\\w*|unlikely|r o|v a
    fraglich\\w*|unsure|not sure
    """
)
"""Words of doubt, which act like a question mark, as in `possible seizure`."""
ALTERNATIVE = _any_of(
    """
    real|true|genuine|definite\\w*|confirm\\w*|epilep\\w+|echt\\w*|vraie?|^(?:or|vs|versus|oder|ou)
    art[ei]fa[ck]\\w*|noise|electrode|muscle|emg|movements?|chewing|arousal|normal|variant
    s[yi]n[ck]op\\w+|faint\\w*|vasovagal|cardiac|parasomnia|nightmare|dream\\w*|terror|tics?|tremor
    panic|migraine|functional|dissociative|nead|behaviou?ral|mimic|else
    """
)
"""Words that make a question ask whether there was a seizure at all, as in `sz, artefact?`."""

FILLER = _any_of(
    """
    a|an|am|i|is|it|one|this|that|was|if|but|yes|no|not|very|only|really|sure|likely|certain
    unclear|uncertain|event|episode|ja|nein|oui|non
    """
)
"""Words that name no detail. A doubt with only these is about the seizure: `sz, was it one?`."""

BUTTON = _any_of(r"\w*button|(?<!iv )(?<!i v )push\w*|pb|\w*taste|bouton|patient event|кнопк\w+")
"""Words for a press of the patient's event button."""
