"""The words of task lists in many languages. This file is data only.

Entries are separated by commas. Case, accents, spaces and punctuation do not count, and `*` stands for any ending.
A header is split into these words, so `Zeit`, `Vorgangsdauer (s)` and `标准作业时间` need no entries of their own.
"""

CONCEPTS = {
    "task": """task, tasks, tsk, operation, operations, op, ops, opn, oper, element, elements, elem, elemental,
        activity, activities, act, job, jobs, step, steps, process, work, node, aufgabe*, vorgang, arbeitsgang, ag,
        avo, arbeit, schritt, tätigkeit*, verrichtung, prozess, aktivität, tâche, tâches, activité*, étape, tarea*,
        operación, operaciones, actividad*, elemento*, paso, proceso, tarefa*, operação, operações, atividade*,
        etapa, attività, operazion*, compito, fase, taak, taken, bewerking, handeling, activiteit, uppgift, moment,
        aktivitet, opgave, oppgave, tehtävä*, työvaihe, zadani*, operacj*, czynnoś*, úkol*, operace, operácia,
        úloha, činnost*, feladat, művelet*, sarcin*, operați*, activitate, görev*, iş, işlem*, operasyon*, öğe*,
        eleman*, faaliyet*, tugas, elemen, kerja, pekerjaan, operasi, aktivitas, kegiatan, proses, công việc,
        công đoạn, nhiệm vụ, nguyên công, задач*, задани*, операци*, работ*, элемент*, операці*, завдання, εργασί*,
        工序, 任务, 任務, 作业, 作業, 工步, 工作, 操作, 元素, 要素, 活动, 工程, タスク, 작업, 요소, 공정, 과업, งาน,
        ขั้นตอน, مهمة, المهمة, النشاط, فعالیت, משימה, कार्य""",
    "id": """id, ids, identifier, identificador, identifiant, code, codes, key, ref, reference, wbs, kennung, kürzel,
        código, cod, codice, kod, kodu, kode, kód, tunnus, clave, repère, symbol, letter, mã, код, κωδικός, 编号,
        編號, 代码, 代号, 代號, 编码, 記号, コード, 코드, 기호, รหัส, رمز""",
    "number": """no, nr, num, number, numbers, n, nº, n°, nro, #, index, idx, seq, sequence, serial, s no, sl no,
        sr no, item, pos, nummer, lfd, numéro, numer, lp, číslo, č, szám, sorszám, număr, crt, numara*, sıra, nomor,
        stt, số, номер, п/п, αριθμός, 序号, 序號, 号, 號, 番号, 번호, 순번, ลำดับ, ที่, رقم""",
    "name": """name, names, description, desc, descr, title, label, text, content, details, designation,
        bezeichnung, beschreibung, benennung, kurztext, inhalt, nom, libellé, intitulé, nombre, descripción,
        denominación, nome, descrição, descrizione, naam, omschrijving, beschrijving, namn, navn, beskrivning,
        beskrivelse, benämning, nimi, kuvaus, nazwa, opis, název, popis, név, megnevezés*, leírás, nume, denumire*,
        descriere, adı, tanım*, açıklama*, isim, nama, deskripsi, uraian, keterangan, tên, mô tả, название,
        наименование, описание, содержание, назва, опис, περιγραφή, όνομα, 名称, 名稱, 名, 描述, 内容, 內容, 说明,
        명, 이름, 내용, 설명, 명칭, ชื่อ, รายละเอียด, اسم, الوصف""",
    "time": """time, times, duration, durations, dur, smv, sam, work content, zeit, zeiten, dauer, vorgabe, temps,
        durée, tiempo*, duración, tempo, tempi, duração, durata, tijd, duur, tid, varaktighet, varighed, aika, kesto,
        czas, čas, doba, trvání, idő, időtartam, normaidő, timp, süre*, zaman*, waktu, durasi, thời gian, время,
        времени, effort, vrijeme, vreme, trajanje, tps, длительность, продолжительность, трудоемкость, час,
        тривалість, χρόνος, διάρκεια, 时间, 時間, 工时, 工時, 时长, 耗时, 用时, 工数, 시간, 공수, เวลา, وقت, الوقت,
        زمن, الزمن, المدة, زمان, זמן, समय""",
    "seconds": """s, sec, secs, second, seconds, sek, sekunde*, seconde*, seg, segundo*, secondi, sn, saniye, detik,
        dtk, giây, с, сек, секунд*, 秒, 초, วินาที""",
    "minutes": """min, mins, minute*, minuto*, minuti, minut, dk, dakika, menit, phút, мин, минут*, 分, 分钟, 分鐘,
        분, นาที""",
    "hours": "h, hr, hrs, hour, hours, stunden, heures, horas, saat, ч, 小时",
    "unit": "tmu, cmin, dmh, ms, mm ss, hh mm, hh mm ss, h mm, h mm ss, m ss, t, ti, tj, tk, te, ct, c/t, st, s/t, tc",
    "side": """side, sides, l/r, l/r/e, lh/rh, left/right, left/right/either, seite, côté, lado, lato, zijde, kant,
        sida, puoli, strona, strana, oldal, latura, taraf*, yön*, sisi, phía, bên, сторон*, πλευρά, 方位, 侧, 側,
        左右, 作业边, 操作边, 边, サイド, 방향, 좌우, 측면, 작업면, 作業面, 作业面, ด้าน, الجانب, جانب""",
    "place": """direction, directions, dir, position, location, orientation, hand, zone, richtung, lage, sens,
        dirección, posición, ubicación, direção, posição, direzione, kierunek, konum, arah, posisi, направление,
        方向, 位置, 위치""",
    "predecessors": """pred, preds, that must precede, which must precede, prec, predec*, preceded, preceding,
        preceeding, preceeded, precedent*, precedence*, precedenc*, precedenz*, precesseur*, previous, prev, prior,
        prerequisite*, prereq*, depends, dependency, dependencies, deps, dependent on, requires, follows, must follow,
        comes after, come after, be after, done after, start after, starts after, only after, pre, pre task,
        pre tasks, deben preceder, vorg, amont, prethod*, cannot start until, completed before, finished before,
        after task, after tasks, waits for, blocked by, upstream, ip, vorgänger*, vorrang*, voraussetzung*, vorherig*,
        abhängig*, antécédent*, antériorité*, antérieur*, préalable*, antecesor*, antecessor*, anterior*, precedid*,
        previa*, depende, dependencia*, dipendenz*, voorganger*, voorafgaand*, föregå*, forgænger*, forgjenger*,
        edeltä*, poprzed*, předch*, předcház*, megelőző, előzmény*, előd*, öncül*, öncel*, önceki, pendahulu*,
        mendahului, didahului, sebelumnya, trước, предшеств*, предыдущ*, попередн*, προηγούμεν*, προαπαιτούμεν*, 紧前,
        緊前, 前置, 先行, 前序, 前驱, 前道, 前工序, 前工程, 前作業, 直前, 优先关系, 선행, 이전, ก่อนหน้า, ก่อน,
        السابق*, پیش نیاز, קודמ*""",
    "successors": """aval, succ, succs, success*, sucesor*, sucessor*, succesor*, succeeding, succeeded, follower*,
        following, followed, next, precedes, must precede, comes before, come before, be before, done before,
        subsequent, blocks, dependents, downstream, nachfolg*, suivant*, postérieur*, siguiente*, posterior*,
        seguinte*, opvolger*, volgende, efterfölj*, seuraa*, następ*, násled*, követő, ardıl*, sonraki, pengikut,
        penerus, последующ*, следующ*, наступн*, επόμεν*, 紧后, 緊後, 后续, 後續, 後続, 后置, 后继, 后序, 後工程,
        후행, 후속, ถัดไป, اللاحق*""",
    "from": """parent, parents, from, before, source, tail, first, earlier, von, vorher, avant, desde, origen, antes,
        origem, van, från, önce, dari, от, 从, 前, 전""",
    "to": """child, children, to, after, target, head, then, later, destination, nach, nachher, après, vers, hasta,
        hacia, destino, después, depois, naar, till, sonra, ke, до, 到, 后, 後, 후""",
    "station": """station, stations, workstation*, stn, sta, ws, workplace, work centre, work center,
        stationen, arbeitsplatz, poste, postes,
        estación, estaciones, puesto*, estação, estações, posto*, stazion*, postazion*, werkplek, asema, stanowisk*,
        stacj*, stanice, pracoviště, állomás, stați*, istasyon*, stasiun, trạm, станци*, рабочее место, пост,
        σταθμός, 工位, 工作站, 工站, ステーション, 작업장, 스테이션, สถานี, محطة, المحطة""",
    "fixed": """fixed, fix, allowed, permitted, eligible, required, pinned, locked, mandatory, must be at,
        must be in, positional, fest, feste*, erlaubt*, zulässig*, fixe, imposé*, autorisé*, fija, fijo, permitid*,
        obligatori*, fixa, fixo, fissa, fisso, vast, vaste, stał*, sabit, tetap, фиксир*, закреп*, 固定, 指定, 고정,
        지정""",
    "same": """same, together, positive zoning, zoning positive, linked, gleich*, selbe*, zusammen, même, ensemble,
        misma, mismo, junto*, mesma, mesmo, stess*, insieme, zelfde, samma, aynı, birlikte, sama, вместе, той же,
        同一, 相同, 同じ, 同, 正区域, 동일, 같은""",
    "apart": """apart, negative zoning, zoning negative, incompatib*, separate*, different, exclusion*, excludes,
        conflicts, getrennt, unverträglich*, séparé*, separad*, distint*, diferente, gescheiden, ayrı, farklı,
        terpisah, отдельно, несовмест*, 不同, 互斥, 分开, 负区域, 別, 분리""",
    "synchronous": """synchron*, sync, synch, synced, simultan*, same time, gleichzeitig, zeitgleich, en même temps,
        mismo tiempo, mesmo tempo, sincron*, gelijktijdig, samtidig*, jednocze*, eş zamanlı, senkron*, bersamaan,
        синхрон*, одновременно, 同步, 同时, 同時, 同期, 동시, 동기""",
    "not": "not, never, cannot, non, nicht, pas, não, niet, değil, не, 不",
    "start": """start, starts, begin, beginn, anfang, début, inicio, inizio, başla*, mulai, начало, 开始, 開始,
        시작""",
    "end": "end, ends, finish, completion, ende, fin, fim, fine, bitiş, selesai, конец, окончание, 结束, 終了, 종료",
    "used": """used, assigned, assignment, current, today, todays, actual, chosen, as is, aktuell*, ist, actuel*,
        asignad*, atual, attuale, mevcut, текущ*, 当前, 現在, 현재""",
    "overall": """cycle, total, zyklus, gesamt, ciclo, çevrim, toplam, siklus, цикла, 周期, 总, サイクル, 사이클""",
    "other": """wait, waiting, idle, slack, cumul*, cum, setup, set up, changeover, walk, walking, cure, curing, drying,
        dwell, cooling, aushärte*, trocknung*, séchage, secado, curado, lead, lag, takt,
        tact, deviation, dev, sd, stdev, stddev, variance, var, count, number of, no of, qty, quantity, percent, %,
        share, weight, cost, date, stamp, type, remaining, available, earliest, latest, allowance, rating, frequency,
        anzahl, rüst, warte, kumul*, abweichung, nombre de, attente, espera, ocioso, acumul*, desviación, sapma*,
        节拍, 累计, 等待, 数量, 대기, 누적""",
    "measure": "unit, units, uom, einheit, unité, unidad, unidade, unità, birim, satuan, единица, 单位, 単位, 단위",
    "filler": """incl allowance, incl allowances, including allowance, with allowance, of, the, a, an, in, on, by, as,
        with, at, for, per, is, be, must, immediate, immediately, imm, direct, list, relation*, constraint*,
        restriction*, standard, std, processing, assembly, preferred, mated, line, zoning, der, des, die, mit, wie,
        direkt*, unmittelbar*, montage, bearbeitung, de, du, la, le, l, d, en, avec, que, immédiat*, opératoire*,
        gamme, del, el, con, por, inmediat*, estándar, da, do, com, imediat*, padrão, di, della, trwania, standart,
        baku, yang, выполнения, норма, 标准, 標準, 直接, 所要, 装配, 的, の, 표준, 소요, 직전, มาตรฐาน""",
}

# Endings that make any compound a time, as in `Fügezeit`.
TIME_ENDINGS = "zeit, dauer, tijd, idő, aika"
# Units that may follow every time of a column, and are not converted.
OWN_UNITS = "tmu, cmin, dmh, mod, mods, ms, d, day, days, tu, ut, ze"
# Columns that would change the answer, and are warned of unless they are read.
WEIGHTY_COLUMNS = {
    "repeats": """qty, quantity, frequency, freq, repetitions, repeats, occurrence*, times per unit, häufigkeit, menge,
        fréquence, quantité, frecuencia, cantidad, frequência, quantidade, frequenza, 频次, 次数, 回数, 頻度, 빈도""",
    "rate": """take rate, takerate, option rate, usage rate, penetration, probability, einbaurate, verbaurate,
        taux de monte, 装着率, 选装率""",
    "operators": """operators, workers, people, persons, manpower, headcount, manning, crew size, men, werker,
        mitarbeiter, personen, opérateurs, operarios, operadores, operatori, 人数, 인원""",
    "delay": """cure, curing, drying, dry time, dwell, cooling, lag, delay, wait time, waiting time, aushärte*,
        trocken*, trocknung*, wartezeit, séchage, secado, curado, 固化, 硬化, 干燥, 乾燥""",
    "more time": """setup, set up, changeover, walk, walking, allowance, rüstzeit, wegzeit, laufzeit, verteilzeit, 步行,
        歩行""",
}
WORKPLACES = """operator, op, worker, person, position, pos, st, s, w, wp, werker, ma, ap, takt, opérateur, operario,
    operador, operatore, 作業者, 作业员, 작업자"""
HELP_SHEETS = """help, guide, instruction*, readme, read me, how to, howto, legend, example*, sample, notes, about,
    hilfe, anleitung, hinweis*, beispiel*, aide, mode d'emploi, exemple*, ayuda, instruccion*, ejemplo*, ajuda,
    instruções, exemplo*, istruzioni, инструкци*, 说明, 使い方, 記入例, 도움말"""

SIDES = {
    "L": """l, left, lh, lhs, lt, ls, left side, left hand, left hand side, left only, links, linke, li,
        linke seite, gauche, izquierda, izquierdo, izq, esquerda, esquerdo, esq, sinistra, sinistro, sx, vänster,
        venstre, vasen, lewa, lewy, lewo, levá, vlevo, bal, stânga, sol, kiri, trái, лево, левая, левый, слева, л,
        ліва, αριστερά, 左, 左侧, 左側, 左边, 左邊, 좌, 좌측, 왼쪽, ซ้าย, يسار, چپ""",
    "R": """r, right, rh, rhs, rt, rs, right side, right hand, right hand side, right only, rechts, rechte, re,
        rechte seite, droite, droit, derecha, derecho, der, dcha, direita, direito, dir, destra, destro, dx, höger,
        højre, høyre, oikea, prawa, prawy, prawo, pravá, vpravo, jobb, dreapta, sağ, kanan, phải, право, правая,
        правый, справа, п, права, δεξιά, 右, 右侧, 右側, 右边, 右邊, 우, 우측, 오른쪽, ขวา, يمين, راست""",
    "E": """e, either, either side, any, any side, both, both sides, l/r, r/l, l or r, lh/rh, left/right,
        left or right, free, flexible, no preference, beliebig, beide, beidseitig, egal, links/rechts, indifférent,
        indifférente, les deux, deux, g/d, quelconque, libre, cualquiera, cualquier, ambos, ambas, indistinto,
        indiferente, i/d, qualquer, entrambi, qualsiasi, indifferente, willekeurig, båda, valfri, begge, molemmat,
        dowolna, dowolny, obie, libovolná, obě, mindkettő, bármelyik, oricare, ambele, her ikisi, her iki,
        iki taraf, herhangi, herhangi biri, fark etmez, serbest, bebas, keduanya, cả hai, bất kỳ, любая, любой, обе,
        оба, будь-яка, 任意, 任一, 任意侧, 两侧, 兩側, 双侧, 双边, 两边, 均可, 皆可, 左右, 左右均可, 左/右, 不限,
        両方, 両側, どちらでも, どちらも, 양쪽, 양측, 무관, 좌우, 상관없음, 임의, 공용,
        どちらでも可, 共通, 左右共通, hai bên, mindegy,
        οποιαδήποτε, lr, rl, whichever, dont care, no matter""",
}
# Words that may stand beside a side without changing it, as in `L-type` or `ambos lados`.
SIDE_FILLERS = """side, sides, hand, only, type, or, and, of, the, line, seite, seiten, nur, oder, und, côté, côtés,
    les, ou, et, lado, lados, los, o, y, solo, lato, lati, taraf, veya, strona, strony, sisi, atau, сторона, стороны,
    или"""

# Single letters mean different sides in different languages. An alphabet fits a column that has its
# left and its right, and no other letters than its own.
SIDE_LETTERS = [
    {"l": "L", "r": "R", "e": "E", "b": "E", "a": "E"},
    {"i": "L", "d": "R", "a": "E", "c": "E"},
    {"g": "L", "d": "R", "i": "E", "e": "E"},
    {"e": "L", "d": "R", "a": "E", "q": "E"},
    {"s": "L", "d": "R", "e": "E"},
    {"v": "L", "h": "R", "b": "E"},
    {"l": "L", "p": "R", "e": "E"},
]

NOTHING = """none, null, nil, nan, na, n/a, no, nothing, empty, start, end, finish, no predecessor, no predecessors,
    keine, kein, keiner, aucun, aucune, néant, ninguna, ninguno, nada, nenhum, nenhuma, nessuno, nessuna, geen,
    ingen, brak, žádný, nincs, yok, tidak ada, không, нет, немає, 无, 無, 没有, なし, 無し, 없음, ไม่มี, لا يوجد, ø"""

AND = "and, und, et, y, e, en, ve, dan, och, og, i, и"

TOTALS = """total*, sum, sums, subtotal*, sub total, grand total, overall, average, mean, takt, takt time,
    cycle time, efficiency, work content, summe, gesamt*, zwischensumme, taktzeit, somme, sous total, suma, soma,
    somma, totaal, summa, yhteensä, razem, celkem, összesen, toplam, genel toplam, jumlah, tổng, итого, всего,
    сумма, разом, σύνολο, 合计, 总计, 小计, 合計, 總計, 小計, 計, 总和, 总时间, 总工时, 합계, 총계, 소계, 계, รวม,
    المجموع"""

# Summaries only as the whole label, since `Count screws` is a task.
STATISTICS = "min, max, minimum, maximum, count, avg, median"

# Labels of the values that hold for the whole line. Those of SETTING_COLUMNS may also head a column of the tasks.
SETTING_COLUMNS = {
    "stations": "station limit, number of stations, number of mated stations, no of stations, station count",
    "cycle_time": "cycle time limit, target cycle time",
    "sides": "number of sides",
    "closed": """closed, closed station, closed stations, closed sides, blocked stations, gesperrte stationen,
        postes fermés, estaciones cerradas""",
}
SETTING_LABELS = {
    "stations": """stations, mated stations, workstations, number of workstations, mated station number, stationen,
        anzahl stationen, nombre de postes, estaciones, número de estaciones, istasyon sayısı, 工位数, 工作站数""",
    "cycle_time": """cycle time, takt, takt time, taktzeit, zykluszeit, temps de cycle, tiempo de ciclo,
        tempo de ciclo, tempo ciclo, çevrim süresi, время такта, 节拍, 生产节拍, 节拍时间, タクトタイム,
        サイクルタイム, 사이클 타임""",
    "sides": "sides",
}
SETTING_SHEETS = """line, setting*, parameter*, param, params, config*, setup, input, inputs, general, info,
    option*, linie, einstellungen, paramètres, ligne, parámetros, línea, ayarlar, параметры, 参数, 设置, 設定, 설정"""
ARC_SHEETS = """arc, arcs, edge, edges, link, links, relation*, graph, network, matrix, matrice, matriz, kanten,
    beziehungen, liens, arcos, relaciones, ilişki*, связи, 关系, 関係, 관계"""
RULE_WORDS = """restriction*, restriktion*, restricci*, constraint*, contrainte*, zoning, rules, parallel, kısıt*, 约束,
    制約, 제약"""
# With a word for station, these head restrictions that are not read.
STATION_LIMITS = """forbidden, prohibited, excluded, banned, avoid, not, earliest, latest, first, last, min, max,
    minimum, maximum, verboten*, früheste*, späteste*, interdit*, prohibid*"""
